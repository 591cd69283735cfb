"""Which zeros are days without a report, and which are days without a case."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.ledger import Ledger, days_of, runs, sum_per_run
from site_builder.cleaning.neighbours import mean_between, scatter, weekday_share
from site_builder.jit import kernel

NEGLIGIBLE = 0.02  # of the level on both sides: as good as no report
SURPRISE = 13.0  # minus the log probability at which zeros are no longer put down to chance
ESTABLISHED = 5.0  # cases a day, from which an outbreak does not end overnight
NEVER_NEXT_TO_ZERO = 200.0  # cases, on both sides of it
LONE_REPORT = 20.0  # cases, which do not come on one day with none before or after
SMALLEST_LUMP = 5.0  # cases, after two days without any
COLLAPSE = 25.0  # no outbreak shrinks by this factor overnight
SMALLEST_COLLAPSE = 60.0  # cases a day
LONGEST_COLLAPSE = 28  # days, after which the low counts are taken as the new level
SMALLEST_LOST = 50.0  # cases; fewer are not worth making up
BUSY_WEEK = 25.0  # cases, on five days or more


def quiet_days(ledger: Ledger) -> Bools:
    """Days with no cases, or next to none, that the user does not vouch for."""
    quiet: Bools = ledger.cases == 0
    _mark_negligible(ledger.cases, quiet)
    _mark_collapses(ledger.cases, quiet)
    return quiet & ~ledger.sure


def silent_days(ledger: Ledger, quiet: Bools) -> Bools:
    """The quiet days between two reports that chance does not explain."""
    cases = ledger.cases
    starts, stops = runs(quiet)
    closed = ledger.inside[stops]
    starts, stops = starts[closed], stops[closed]
    lengths = stops - starts
    # A report that was lost, on either side, may have been the week's only one.
    reach = np.clip(lengths + 1, 7, 28) + 7 * np.isnan(cases[starts - 1])
    before = mean_between(cases, starts - reach, starts)
    caught_up = cases[stops] / (lengths + 1)
    after = np.maximum(caught_up, mean_between(cases, stops, stops + 7) * (lengths < 7))
    level = np.fmin(before, after)
    level[np.isnan(before) & (lengths >= 7)] = 0  # before the first case
    silent = improbable_zeros(ledger, quiet, starts, stops, level)
    # A few cases missing, and no report that makes up for them: a lull.
    silent &= (lengths >= 7) | (level * lengths >= SMALLEST_LOST) | ~(cases[stops] < 1.5 * level)
    silent |= np.minimum(cases[starts - 1], cases[stops]) >= NEVER_NEXT_TO_ZERO
    # Over weeks, a low level adds up to a surprise although outbreaks do pause.
    long = np.flatnonzero(lengths >= 7)
    silent[long] &= np.fmin(before, caught_up)[long] * (lengths[long] + 1) >= 30
    silent[long] |= ended_abruptly(cases, starts[long], stops[long])
    # An outbreak that has paused for a week does not resume at full strength.
    paused = long[lengths[long] <= 21]
    silent[paused] |= _busy_week(cases, starts[paused] - 7) & _busy_week(cases, stops[paused])
    mask = np.zeros_like(quiet)
    mask[days_of(starts[silent], stops[silent])] = True
    return mask


def ended_abruptly(cases: Floats, starts: Ints, stops: Ints) -> Bools:
    """Whether runs of a week or more began in a way in which outbreaks do not end."""
    latest = mean_between(cases, starts - 7, starts)
    earlier = np.nan_to_num(mean_between(cases, starts - 35, starts - 7))
    established = (np.minimum(latest, 3 * earlier) >= ESTABLISHED) | (latest >= SMALLEST_COLLAPSE)
    lone = (cases[starts - 1] >= LONE_REPORT) & (mean_between(cases, starts - 5, starts - 1) == 0)
    # A small outbreak that fades out first has days without a case.
    past = cases[starts[:, None] - np.arange(1, 36)]
    steady = (past[:, :7] > 0).all(axis=1) & ((past > 0).sum(axis=1) >= 31)
    steady &= (3 * latest >= earlier) & (stops - starts >= 21)
    # A larger one that is stamped out dwindles to a few cases a day.
    last, before = past[:, :3].mean(axis=1), np.sort(past[:, 3:14], axis=1)[:, 5]
    dwindled = (last < 1.5 * ESTABLISHED) & (3 * last <= before) & (before < SMALLEST_COLLAPSE)
    abrupt: Bools = lone | _sporadic(past) | ((established | steady) & ~dwindled)
    return abrupt


def _sporadic(past: Floats) -> Bools:
    """Whether cases lately came in lumps after empty days. Each row runs back in time."""
    days = past[:, :-2]
    lumps = (days >= SMALLEST_LUMP) & (past[:, 1:-1] == 0) & (past[:, 2:] == 0)
    mostly = np.where(lumps, days, 0).sum(axis=1) >= 0.75 * np.nansum(days, axis=1)
    recent = np.nansum(days[:, :7], axis=1) >= LONE_REPORT
    sporadic: Bools = (lumps.sum(axis=1) >= 3) & mostly & recent
    return sporadic


def _busy_week(cases: Floats, firsts: Ints) -> Bools:
    week = cases[firsts[:, None] + np.arange(7)]
    busy: Bools = (week.sum(axis=1) >= BUSY_WEEK) & ((week > 0).sum(axis=1) >= 5)
    return busy


def improbable_zeros(
    ledger: Ledger, quiet: Bools, starts: Ints, stops: Ints, level: Floats
) -> Bools:
    """Whether negative binomial counts around ``level`` would hardly ever make each run."""
    lengths = np.minimum(stops - starts, 28)
    improbable: Bools = level * lengths >= SURPRISE
    tested = np.flatnonzero(improbable)
    starts, lengths, level = starts[tested], lengths[tested], level[tested]
    counts = np.where(quiet & (ledger.span == 1), 0.0, ledger.cases)
    # The ratio of variance to mean, with a margin, as it is measured without the zeros.
    # Beyond what clusters and uneven reporting explain, scatter is itself a sign of missed days.
    dispersion = np.clip(1.5 * scatter(counts, starts) ** 2 * level, 1.5, 12 + 0.15 * level)
    per_day = np.repeat(level * np.log(dispersion) / (dispersion - 1), lengths)
    days = days_of(starts, starts + lengths)
    share = np.ones(days.size)
    short = np.repeat(lengths < 7, lengths)
    share[short] = np.minimum(weekday_share(counts, days[short]), 1)
    share[share <= NEGLIGIBLE] = 2  # a weekday that is as good as empty adds to the evidence
    surprise = per_day * share * quiet[days] * np.where(ledger.cases[days] > 0, 0.5, 1)
    improbable[tested] = sum_per_run(surprise, lengths) >= SURPRISE
    return improbable


@kernel
def _mark_negligible(cases: Floats, quiet: Bools) -> None:
    for day in range(cases.size):
        if not cases[day] > 0:
            continue
        # Three far larger days, as one or two may be backlogs; and a way back up, if known.
        large = cases[day] / NEGLIGIBLE
        before = 0
        for near in range(day - 7, day):
            before += cases[near] >= large
        if before >= 3:
            for near in range(day + 1, day + 7):
                if not cases[near] < large:
                    quiet[day] = True


@kernel
def _mark_collapses(cases: Floats, quiet: Bools) -> None:
    for day in range(cases.size):
        if not (cases[day - 1] * COLLAPSE >= SMALLEST_COLLAPSE and cases[day] < cases[day - 1] / 2):
            continue
        top = SMALLEST_COLLAPSE / COLLAPSE
        for near in range(day, day + 7):
            if not cases[near] <= top:
                top = cases[near] if cases[near] > top else np.inf
        before = 0
        for near in range(day - 7, day):
            before += cases[near] >= top * COLLAPSE
        if before >= 3:
            near = day
            while near < day + LONGEST_COLLAPSE and cases[near] <= 2 * top:
                quiet[near] = True
                near += 1
