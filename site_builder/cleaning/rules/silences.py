"""Which zeros are days without a report, and which are days without a case."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.ledger import Ledger, days_of, runs, sum_per_run
from site_builder.cleaning.neighbours import mean_between, scatter, weekday_share
from site_builder.cleaning.rules.declines import burnt_out, faded
from site_builder.jit import kernel

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").

# Counts that are as good as none, so that a token report does not hide a missed one.
NEGLIGIBLE = 0.02  # of the level on both sides: as good as no report
FAR_LARGER_DAYS = 3  # in the week before, as one or two may be backlogs
COLLAPSE = 25.0  # no outbreak shrinks by this factor overnight
SMALLEST_COLLAPSE = 60.0  # cases a day
FIRST_FALL = 2  # the factor by which a collapse falls on its first day, at least
RECOVERY = 2  # times the top of its first week: a larger count ends a collapse
LONGEST_COLLAPSE = 28  # days, after which the low counts are taken as the new level

# Zeros that chance does not explain. Strict, so that a small district keeps its true zeros.
SURPRISE = 13.0  # minus the log probability at which zeros are no longer put down to chance
LONGEST_TESTED = 28  # days of a run, and days before it that give the level
DISPERSION_MARGIN = 1.5  # on the ratio of variance to mean, as it is measured without the zeros
LEAST_DISPERSION = 1.5
CLUSTER_DISPERSION = 12  # the most that clusters explain
UNEVEN_REPORTING = 0.15  # the most that uneven reporting adds to it, per case a day
EMPTY_WEEKDAY_WEIGHT = 2  # a weekday that is as good as empty adds to the evidence
TOKEN_WEIGHT = 0.5  # a day with next to no cases is weaker evidence than one with none
NEVER_NEXT_TO_ZERO = 200.0  # cases, on both sides of it
SMALLEST_LOST = 50.0  # cases; fewer are not worth making up
CATCH_UP_RATIO = 1.5  # to the level, from which a report makes up for even a few cases
SMALLEST_LONG_LOSS = 30  # cases missing over a week or more
LONGEST_PAUSE = 21  # days between two busy weeks
BUSY_WEEK = 25.0  # cases
BUSY_DAYS = 5  # of that week have a case
STRAY_CASES = 10.0  # after an outbreak's end, which make up for no missed report
FIRST_RISE = 2  # within three days of the first count, which is then the start of an outbreak

# How outbreaks do not end. Set so that one that dwindles away keeps its zeros.
PAST_DAYS = 35  # before the silence; must stay within the ledger's margin
ESTABLISHED = 5.0  # cases a day, from which an outbreak does not end overnight
SAME_LEVEL = 3  # the last week and the weeks before it are alike within this factor
LONE_REPORT = 20.0  # cases, which do not come on one day with none before or after
LONE_AFTER_DAYS = 4  # without a case
STEADY_DAYS = 31  # of the past days have a case
STEADY_SILENCE = 21  # days, from which such a trickle is taken to have stopped
LAST_DAYS = 3  # show whether an outbreak dwindled,
DWINDLING_DAYS = 14  # against the median of the rest of these
DWINDLED_TO = 1.5 * ESTABLISHED  # cases a day
DWINDLED_BY = 3  # the factor by which they fell

# Sporadic lumps, after which a silence would otherwise read as the outbreak's end.
SMALLEST_LUMP = 5.0  # cases, after two days without any
FEWEST_LUMPS = 3
LUMPED_SHARE = 0.75  # of the past days' cases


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
    reach = np.clip(lengths + 1, 7, LONGEST_TESTED) + np.where(np.isnan(cases[starts - 1]), 7, 0)
    before = mean_between(cases, starts - reach, starts)
    caught_up = cases[stops] / (lengths + 1)
    after = np.maximum(caught_up, mean_between(cases, stops, stops + 7) * (lengths < 7))
    level = np.fmin(before, after)
    first = np.flatnonzero(np.isnan(before))  # zeros before the first case
    level[first[(lengths[first] >= 7) | _starts_low(ledger, starts[first], stops[first])]] = 0
    silent = improbable_zeros(ledger, quiet, starts, stops, level)
    # A few cases missing, and no report that makes up for them: a lull.
    silent &= (
        (lengths >= 7)
        | (level * lengths >= SMALLEST_LOST)
        | ~(cases[stops] < CATCH_UP_RATIO * level)
    )
    silent |= np.minimum(cases[starts - 1], cases[stops]) >= NEVER_NEXT_TO_ZERO
    # Over weeks, a low level adds up to a surprise although outbreaks do pause.
    long = np.flatnonzero(lengths >= 7)
    silent[long] &= np.fmin(before, caught_up)[long] * (lengths[long] + 1) >= SMALLEST_LONG_LOSS
    silent[long] |= ended_abruptly(cases, starts[long], stops[long])
    # An outbreak that has paused for a week does not resume at full strength.
    paused = long[lengths[long] <= LONGEST_PAUSE]
    silent[paused] |= _busy_week(cases, starts[paused] - 7) & _busy_week(cases, stops[paused])
    starts, stops = starts[silent], stops[silent]
    missed = ~_after_a_decline(cases, starts, stops)
    mask = np.zeros_like(quiet)
    mask[days_of(starts[missed], stops[missed])] = True
    return mask


def _starts_low(ledger: Ledger, starts: Ints, stops: Ints) -> Bools:
    """Whether each run opens its series, and an outbreak rises from it."""
    soon = np.fmax.reduce(ledger.cases[stops[:, None] + np.arange(1, 4)], axis=1)
    low = ledger.cases[stops] <= np.fmax(soon / FIRST_RISE, np.minimum(soon, STRAY_CASES))
    opens: Bools = low & ~ledger.inside[starts - 1]
    return opens


def _after_a_decline(cases: Floats, starts: Ints, stops: Ints) -> Bools:
    """Whether a decline leads into each run, and the report that ends it is no catch-up."""
    declined = burnt_out(cases, starts, stops)
    long = np.flatnonzero(stops - starts >= 7)
    declined[long] |= faded(cases, starts[long])
    # A new outbreak starts low, and a stray case is one.
    resumed = np.fmax(cases[stops + 1], cases[stops + 2])
    low = np.minimum(resumed, mean_between(cases, starts - 7, starts) / FIRST_RISE)
    return declined & (cases[stops] <= np.fmax(low, STRAY_CASES))


def ended_abruptly(cases: Floats, starts: Ints, stops: Ints) -> Bools:
    """Whether runs of a week or more began in a way in which outbreaks do not end."""
    if starts.size == 0:
        return np.zeros(0, np.bool_)
    latest = mean_between(cases, starts - 7, starts)
    earlier = np.nan_to_num(mean_between(cases, starts - PAST_DAYS, starts - 7))
    established = (np.minimum(latest, SAME_LEVEL * earlier) >= ESTABLISHED) | (
        latest >= SMALLEST_COLLAPSE
    )
    lead_up = mean_between(cases, starts - 1 - LONE_AFTER_DAYS, starts - 1)
    lone = (cases[starts - 1] >= LONE_REPORT) & (lead_up == 0)
    # A small outbreak that fades out first has days without a case.
    past = cases[starts[:, None] - np.arange(1, PAST_DAYS + 1)]
    steady = (past[:, :7] > 0).all(axis=1) & ((past > 0).sum(axis=1) >= STEADY_DAYS)
    steady &= (SAME_LEVEL * latest >= earlier) & (stops - starts >= STEADY_SILENCE)
    # A larger one that is stamped out dwindles to a few cases a day.
    last, rest = past[:, :LAST_DAYS].mean(axis=1), past[:, LAST_DAYS:DWINDLING_DAYS]
    before = np.sort(rest, axis=1)[:, rest.shape[1] // 2]  # the median, with unknown days last
    dwindled = (last < DWINDLED_TO) & (DWINDLED_BY * last <= before) & (before < SMALLEST_COLLAPSE)
    abrupt: Bools = lone | _sporadic(past) | ((established | steady) & ~dwindled)
    return abrupt


def _sporadic(past: Floats) -> Bools:
    """Whether cases lately came in lumps after empty days. Each row runs back in time."""
    days = past[:, :-2]
    lumps = (days >= SMALLEST_LUMP) & (past[:, 1:-1] == 0) & (past[:, 2:] == 0)
    mostly = np.where(lumps, days, 0).sum(axis=1) >= LUMPED_SHARE * np.nansum(days, axis=1)
    recent = np.nansum(days[:, :7], axis=1) >= LONE_REPORT
    sporadic: Bools = (lumps.sum(axis=1) >= FEWEST_LUMPS) & mostly & recent
    return sporadic


def _busy_week(cases: Floats, firsts: Ints) -> Bools:
    week = cases[firsts[:, None] + np.arange(7)]
    busy: Bools = (week.sum(axis=1) >= BUSY_WEEK) & ((week > 0).sum(axis=1) >= BUSY_DAYS)
    return busy


def improbable_zeros(
    ledger: Ledger, quiet: Bools, starts: Ints, stops: Ints, level: Floats
) -> Bools:
    """Whether negative binomial counts around ``level`` would hardly ever make each run."""
    lengths = np.minimum(stops - starts, LONGEST_TESTED)
    improbable: Bools = level * lengths >= SURPRISE
    tested = np.flatnonzero(improbable)
    if tested.size == 0:
        return improbable
    starts, lengths, level = starts[tested], lengths[tested], level[tested]
    counts = np.where(quiet & (ledger.span == 1), 0.0, ledger.cases)
    # Beyond what clusters and uneven reporting explain, scatter is itself a sign of missed days.
    variance_to_mean = DISPERSION_MARGIN * scatter(counts, starts) ** 2 * level
    most = CLUSTER_DISPERSION + UNEVEN_REPORTING * level
    dispersion = np.clip(variance_to_mean, LEAST_DISPERSION, most)
    per_day = np.repeat(level * np.log(dispersion) / (dispersion - 1), lengths)
    days = days_of(starts, starts + lengths)
    share = np.ones(days.size)
    short = np.repeat(lengths < 7, lengths)
    share[short] = np.minimum(weekday_share(counts, days[short]), 1)
    share[share <= NEGLIGIBLE] = EMPTY_WEEKDAY_WEIGHT
    surprise = per_day * share * quiet[days] * np.where(ledger.cases[days] > 0, TOKEN_WEIGHT, 1)
    improbable[tested] = sum_per_run(surprise, lengths) >= SURPRISE
    return improbable


@kernel
def _mark_negligible(cases: Floats, quiet: Bools) -> None:
    for day in range(cases.size):
        if not cases[day] > 0:
            continue
        # Far larger days before it, and a way back up, if known.
        large = cases[day] / NEGLIGIBLE
        before = 0
        for near in range(day - 7, day):
            if cases[near] >= large:
                before += 1
        if before >= FAR_LARGER_DAYS:
            for near in range(day + 1, day + 7):
                if not cases[near] < large:
                    quiet[day] = True


@kernel
def _mark_collapses(cases: Floats, quiet: Bools) -> None:
    for day in range(cases.size):
        fell = cases[day] < cases[day - 1] / FIRST_FALL
        if not (fell and cases[day - 1] * COLLAPSE >= SMALLEST_COLLAPSE):
            continue
        top = SMALLEST_COLLAPSE / COLLAPSE
        for near in range(day, day + 7):
            if not cases[near] <= top:
                top = cases[near] if cases[near] > top else np.inf
        before = 0
        for near in range(day - 7, day):
            if cases[near] >= top * COLLAPSE:
                before += 1
        if before >= FAR_LARGER_DAYS:
            near = day
            while near < day + LONGEST_COLLAPSE and cases[near] <= RECOVERY * top:
                quiet[near] = True
                near += 1
