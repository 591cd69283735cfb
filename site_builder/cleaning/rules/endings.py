"""The end of a series: days whose report is still to come, or never will."""

import numpy as np

from site_builder.arrays import Bools, Ints
from site_builder.cleaning.ledger import Ledger, runs
from site_builder.cleaning.model import Repair
from site_builder.cleaning.neighbours import latest_and_week_before, mean_between
from site_builder.cleaning.rules.declines import burnt_out, faded
from site_builder.cleaning.rules.silences import LONE_REPORT, ended_abruptly, improbable_zeros

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").

# A region has stopped after so many times its last wait, but within these numbers of days.
PENDING_WAITS = 3
PENDING_DAYS = (14, 28)
HEIGHT_LEVEL = LONE_REPORT / 2  # cases a day in the last week of an outbreak at its height
WEEKEND = 2  # days; so few zeros may be a missed report even after a slow decline

# A trickle on the last days, which would otherwise pass for a collapse.
SHORTEST_BATCH = 3  # days that the batch before it covers
TRICKLE_SHARE = 0.75  # of that batch's daily rate, which no day of a trickle exceeds
DROP = 4.0  # overnight, against the same weekdays a week before
SMALLEST_DROP = 50.0  # cases a day
SHORTEST_DROP = 2  # days


def end_at_last_report(ledger: Ledger, quiet: Bools) -> None:
    """Make the blanks and silent days after the last report unknown, once reports are spread."""
    cases, blank = ledger.cases, ledger.notes == Repair.UNKNOWN
    starts, stops = runs((quiet & ((ledger.span == 1) | (cases == 0))) | blank)
    last = ~ledger.inside[stops] & ledger.inside[starts - 1]
    starts, stops = starts[last], stops[last]
    level = mean_between(cases, starts - 7, starts)
    at_its_height = (cases[starts - 1] >= LONE_REPORT) & (level >= HEIGHT_LEVEL)
    silent = np.where(
        stops - starts < 7,
        improbable_zeros(ledger, quiet, starts, stops, level),
        ended_abruptly(cases, starts, stops) | at_its_height,
    )
    weekend = stops - starts <= WEEKEND
    silent &= ~(burnt_out(cases, starts, stops) | (faded(cases, starts) & ~weekend))
    silent |= _after_batches(ledger, starts) | (np.isnan(level) & (ledger.notes[starts - 2] > 0))
    # Where the zeros are true, only the blanks at the very end are awaited.
    blank_starts, blank_stops = runs(blank)
    awaited = stops.copy()
    awaited[blank[stops - 1]] = blank_starts[np.searchsorted(blank_stops, stops[blank[stops - 1]])]
    _await(ledger, np.where(silent, starts, awaited), stops)


def end_before_blanks(ledger: Ledger) -> None:
    """Await the last blanks of a series in which every zero is true."""
    starts, stops = runs(ledger.notes == Repair.UNKNOWN)
    last = ~ledger.inside[stops] & ledger.inside[starts - 1]
    _await(ledger, starts[last], stops[last])


def end_before_trickle(ledger: Ledger) -> None:
    """Make the last days unknown if they hold only a trickle, which a batch will complete."""
    _await(ledger, *_trickles_after_batches(ledger))
    _await(ledger, *_sudden_drops(ledger))


def _trickles_after_batches(ledger: Ledger) -> tuple[Ints, Ints]:
    firsts = np.flatnonzero(ledger.block > 0)
    ends = firsts + ledger.block[firsts]
    series = np.searchsorted(ledger.stops, ends)
    latest = np.diff(series, append=-1) != 0
    starts, stops = ends[latest], ledger.stops[series[latest]]
    recent = stops - starts <= PENDING_DAYS[1]
    recent &= _after_batches(ledger, starts) & (ledger.span[starts - 1] >= SHORTEST_BATCH)
    starts, stops = starts[recent], stops[recent]
    days = np.minimum(starts[:, None] + np.arange(PENDING_DAYS[1]), stops[:, None])
    since, rate = ledger.cases[days], ledger.cases[starts - 1]
    trickle = (since > 0).any(axis=1) & ~ledger.sure[days].any(axis=1)
    trickle &= ~(since > TRICKLE_SHARE * rate[:, None]).any(axis=1)
    return starts[trickle], stops[trickle]


def _sudden_drops(ledger: Ledger) -> tuple[Ints, Ints]:
    """Runs of two to six last days that are all far below what the week before them promised."""
    cases, stops = ledger.cases, ledger.stops
    days = stops[:, None] - np.arange(1, 8)
    counts, week_before = cases[days], cases[days - 7]
    low = (counts * DROP <= week_before) & ~ledger.sure[days]
    lengths = low.argmin(axis=1)
    starts = stops - lengths
    latest, earlier = latest_and_week_before(cases, starts)
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = latest / earlier
    usual = mean_between(cases, starts - 7, stops - 7) * np.minimum(growth, 1)
    sudden = (lengths >= SHORTEST_DROP) & (usual >= SMALLEST_DROP)
    span = ledger.span[starts]
    sudden &= (span == 1) | (span == np.inf) | (ledger.block[starts] > 0)  # whole reports only
    sudden &= mean_between(cases, starts, stops) * DROP <= usual
    starts, stops = starts[sudden], stops[sudden]
    real = burnt_out(cases, starts, stops)
    return starts[~real], stops[~real]


def _after_batches(ledger: Ledger, starts: Ints) -> Bools:
    span = ledger.span[starts - 1]
    after: Bools = (ledger.notes[starts - 1] == Repair.BATCH) | ((span >= 7) & (span < np.inf))
    return after


def _await(ledger: Ledger, starts: Ints, stops: Ints) -> None:
    if starts.size == 0:
        return
    last_wait = np.where(np.isfinite(ledger.span[starts - 1]), ledger.span[starts - 1], 1)
    overdue = stops - starts > np.clip(PENDING_WAITS * last_wait, *PENDING_DAYS)
    ledger.discard(starts[~overdue], stops[~overdue], Repair.PENDING)
    ledger.discard(starts[overdue], stops[overdue], Repair.STOPPED)
