"""Which zeros are days without a report, and which are days without a case."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.ledger import Ledger, days_of, runs, sum_per_run
from site_builder.cleaning.model import Repair
from site_builder.cleaning.neighbours import mean_between, scatter, weekday_share
from site_builder.jit import kernel

NEGLIGIBLE = 0.02  # of the level on both sides: as good as no report
SURPRISE = 13.0  # minus the log probability at which zeros are no longer put down to chance
ESTABLISHED = 5.0  # cases a day, from which an outbreak does not end overnight
PENDING_DAYS = 14
LONGEST_PENDING = 28


def quiet_days(ledger: Ledger) -> Bools:
    """Days with no cases, or next to none, that the user does not vouch for."""
    quiet = (ledger.cases == 0) & ~ledger.sure
    _mark_negligible(ledger.cases, quiet)
    return quiet


def silent_days(ledger: Ledger, quiet: Bools) -> Bools:
    """The quiet days between two reports that chance does not explain."""
    cases = ledger.cases
    starts, stops = runs(quiet)
    closed = ledger.inside[stops]
    starts, stops = starts[closed], stops[closed]
    lengths = stops - starts
    before = mean_between(cases, starts - np.clip(lengths + 1, 7, 35), starts)
    caught_up = cases[stops] / (lengths + 1)
    after = np.fmax(caught_up, mean_between(cases, stops, stops + 7) * (lengths < 7))
    level = np.fmin(before, after)
    level[np.isnan(before) & (lengths >= 7)] = 0  # before the first case
    silent = _improbable(ledger, quiet, starts, stops, level)
    # Over weeks, a low level adds up to a surprise although outbreaks do pause.
    long = np.flatnonzero(lengths >= 7)
    silent[long] &= np.fmin(before, caught_up)[long] * (lengths[long] + 1) >= 30
    silent[long] |= _established(cases, starts[long])
    mask = np.zeros_like(quiet)
    mask[days_of(starts[silent], stops[silent])] = True
    return mask


def end_at_last_report(ledger: Ledger, quiet: Bools) -> None:
    """Make the days after each series' last report unknown, once the reports are spread."""
    cases, blank = ledger.cases, ledger.notes == Repair.UNKNOWN
    starts, stops = runs((quiet & (ledger.span == 1)) | (quiet & (cases == 0)) | blank)
    last = ~ledger.inside[stops] & ledger.inside[starts - 1]
    starts, stops = starts[last], stops[last]
    lengths = stops - starts
    level = mean_between(cases, starts - 7, starts)
    silent = _improbable(ledger, quiet, starts, stops, level)
    silent &= (lengths < 7) | _established(cases, starts)
    silent |= _after_batches(ledger, starts) & (lengths <= LONGEST_PENDING)
    # Where the zeros are true, only the blanks at the very end are awaited.
    blank_starts, blank_stops = runs(blank)
    awaited = stops.copy()
    awaited[blank[stops - 1]] = blank_starts[np.isin(blank_stops, stops)]
    starts = np.where(silent, starts, awaited)
    _await(ledger, starts, stops)


def end_at_last_batch(ledger: Ledger) -> None:
    """Make a trickle after the last batch unknown: the batch that completes it is still to come."""
    firsts = np.flatnonzero(ledger.block >= 3)
    starts = firsts + ledger.block[firsts]
    stops = ledger.stops[np.searchsorted(ledger.stops, starts)]
    recent = (stops - starts <= LONGEST_PENDING) & (stops > starts)
    starts, stops = starts[recent], stops[recent]
    trickle = np.zeros(starts.size, np.bool_)
    for i, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=True)):
        since, rate = ledger.cases[start:stop], ledger.cases[start - 1]
        if not (ledger.block[start:stop].any() or ledger.sure[start:stop].any()):
            trickle[i] = not (since > 0.75 * rate).any() and (since > 0).any()
    trickle &= (ledger.span[starts - 1] >= 5) | _after_batches(ledger, starts)
    _await(ledger, starts[trickle], stops[trickle])


def _await(ledger: Ledger, starts: Ints, stops: Ints) -> None:
    last_wait = np.where(np.isfinite(ledger.span[starts - 1]), ledger.span[starts - 1], 1)
    overdue = stops - starts > np.clip(3 * last_wait, PENDING_DAYS, LONGEST_PENDING)
    ledger.discard(starts[~overdue], stops[~overdue], Repair.PENDING)
    ledger.discard(starts[overdue], stops[overdue], Repair.STOPPED)


def _after_batches(ledger: Ledger, starts: Ints) -> Bools:
    after: Bools = ledger.notes[starts - 1] == Repair.BATCH
    return after


def _established(cases: Floats, starts: Ints) -> Bools:
    """Whether cases were coming steadily up to each day; a lone cluster does not count."""
    earlier = mean_between(cases, starts - 35, starts - 7)
    return np.fmin(mean_between(cases, starts - 7, starts), 3 * earlier) >= ESTABLISHED


def _improbable(ledger: Ledger, quiet: Bools, starts: Ints, stops: Ints, level: Floats) -> Bools:
    """Whether negative binomial counts around ``level`` would hardly ever make each run."""
    lengths = np.minimum(stops - starts, 28)
    improbable: Bools = level * lengths >= SURPRISE
    tested = np.flatnonzero(improbable)
    starts, lengths, level = starts[tested], lengths[tested], level[tested]
    counts = np.where(quiet & (ledger.span == 1), 0.0, ledger.cases)
    size = 1 / np.clip(scatter(counts, starts) ** 2 - 1 / level, 1 / 20, 1 / 3)
    days = days_of(starts, starts + lengths)
    size = np.repeat(size, lengths)
    share = np.ones(days.size)
    short = np.repeat(lengths < 7, lengths)
    share[short] = np.minimum(weekday_share(counts, days[short]), 1)
    surprise = size * np.log1p(np.repeat(level, lengths) * share / size) * quiet[days]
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
