"""Reports that tower over the days on both sides, even after spreading."""

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.cleaning.ledger import Ledger, days_of, sum_per_run
from site_builder.cleaning.model import Repair
from site_builder.cleaning.neighbours import expected, mean_between, scatter
from site_builder.cleaning.spreading import spread
from site_builder.jit import kernel

SMALLEST = 25.0  # cases too many, in the steadiest series; a cluster can make fewer
SMALLEST_OUT_OF_NOTHING = 100.0
RATIOS = (3.0, 10.0)  # to the expected count, in the steadiest and in the noisiest series
DEVIATIONS = 6.0
OUTWEIGHS = 3.0  # times all the cases of the week before and the week after
LONG_BLOCK = 5
LONGEST_DIP = 13
LONGEST_SKIP = 14  # unknown days after a spike, beyond which it counts as the last report


def remove_backlogs(ledger: Ledger) -> None:
    ends, heights = np.zeros(ledger.cases.size, np.int64), np.zeros(ledger.cases.size)
    _find_spikes(ledger.cases, ledger.block, ends, heights)
    starts = np.flatnonzero(ends > 0)
    if starts.size == 0:
        return
    stops = ends[starts]
    excess = _excess(ledger, starts, stops, heights[starts])
    starts, stops, excess = starts[excess > 0], stops[excess > 0], excess[excess > 0]
    for _ in range(2):  # one batch, once spread, shows the dip before the next
        dips = _dips(ledger, starts, stops, excess)
        if not dips.any():
            break
        spread(ledger, (starts - dips)[dips > 0], stops[dips > 0])
        starts, stops, excess = starts[dips == 0], stops[dips == 0], excess[dips == 0]
    days = days_of(starts, stops)
    reports = np.setdiff1d(days, days_of(days, days + np.maximum(ledger.block[days] - 1, 0)))
    ledger.discard(starts, stops, Repair.UNKNOWN)
    ledger.notes[reports] = Repair.BACKLOG


def _excess(ledger: Ledger, starts: Ints, stops: Ints, heights: Floats) -> Floats:
    """How many cases each spike has too many; 0 where the noise around it explains it."""
    lengths, days = stops - starts, days_of(starts, stops)
    others = ledger.cases.copy()
    others[days] = np.nan
    level = mean_between(others, starts - 7, stops + 7)
    long = ledger.block[starts] >= LONG_BLOCK
    usual = np.fmax(sum_per_run(expected(others, days), lengths), level * lengths / 2)
    # With nothing to compare it with, a report is only doubted after a long silence.
    usual[np.isnan(usual) & (ledger.notes[starts - 1] == Repair.UNKNOWN) & ~long] = 0
    total = sum_per_run(ledger.cases[days], lengths)
    noise = scatter(others, starts)
    ratio = np.clip(np.exp(DEVIATIONS * noise / np.sqrt(lengths)), *RATIOS)
    at_end = np.isnan(mean_between(others, stops, stops + LONGEST_SKIP + 7))
    ratio[at_end] = np.maximum(ratio[at_end], 4)  # it may be the start of a wave
    usual = np.where(at_end & ~long, np.fmax(usual, _in_a_wave(others, starts, stops)), usual)
    smallest = np.where(level >= 1, SMALLEST + 100 * noise**2, SMALLEST_OUT_OF_NOTHING)
    # A small cluster shows on the days beside its peak, and leaves some cases in the week after.
    shoulders = np.fmax(others[starts - 1], others[stops]) >= np.maximum(4 * level, total / 10)
    smallest[shoulders] = np.maximum(smallest[shoulders], SMALLEST_OUT_OF_NOTHING)
    smallest[~at_end & (level < 1) & (14 * level <= total / 10)] = SMALLEST_OUT_OF_NOTHING / 2
    found = (total >= ratio * usual) & (total - usual >= smallest * np.sqrt(lengths))
    # Over several days a backlog is lower, but it still outweighs the weeks on both sides.
    outweighs = ~at_end & (total >= OUTWEIGHS * 14 * level)
    return np.where(found & ((heights >= DEVIATIONS * noise) | outweighs), total - usual, 0)


def _in_a_wave(cases: Floats, starts: Ints, stops: Ints) -> Floats:
    """Each run's total a week before, grown like the three days before it, if they doubled."""
    latest = mean_between(cases, starts - 3, starts)
    growth = latest / np.maximum(mean_between(cases, starts - 10, starts - 7), 1)
    week_before = mean_between(cases, starts - 7, stops - 7) * (stops - starts)
    return np.where(growth >= 2, week_before * growth, np.nan)


def _dips(ledger: Ledger, starts: Ints, stops: Ints, excess: Floats) -> Ints:
    """The number of low days before each spike that it makes up for; 0 if there are none."""
    cases = ledger.cases.copy()
    cases[days_of(starts, stops)] = np.nan
    lengths = np.arange(1, LONGEST_DIP + 1)
    firsts = starts[:, None] - lengths
    level = mean_between(cases, firsts.ravel() - 7, firsts.ravel()).reshape(firsts.shape)
    counts = np.where(ledger.sure[firsts], np.nan, cases[firsts])
    low = np.maximum.accumulate(counts, axis=1) < level / 2
    whole_blocks = (ledger.span[firsts] == 1) | (ledger.block[firsts] > 0)
    shortfall = np.where(low & whole_blocks, level * lengths - np.cumsum(counts, axis=1), 0)
    return np.where(shortfall.max(axis=1) >= excess / 2, shortfall.argmax(axis=1) + 1, 0)


@kernel
def _find_spikes(cases: Floats, block: Ints, ends: Ints, heights: Floats) -> None:
    """Where one to three reports in a row stand above the week on either side, note their end."""
    start = 0
    while start < cases.size:
        stop = start + max(block[start], 1)
        low = cases[start]
        if low * (stop - start) >= SMALLEST and not low < 1.5 * cases[start - 1]:
            end = stop
            for reports in range(1, 4):
                height = _height(cases, start, end, low, reports)
                if height > 0:
                    ends[start], heights[start], stop = end, height, end
                if end - start >= LONG_BLOCK or block[end] >= LONG_BLOCK or not cases[end] > 0:
                    break
                low = min(low, cases[end])
                end += max(block[end], 1)
        start = stop


@kernel
def _height(cases: Floats, start: int, stop: int, low: float, reports: int) -> float:
    """The ratio of a spike to the largest day nearby; 0 if it, or its ``low`` day, is too low."""
    before = after = top = second = -1.0
    week_before = week_after = total = 0.0
    resumed = stop
    while resumed < stop + LONGEST_SKIP and np.isnan(cases[resumed]):
        resumed += 1
    for step in range(7):
        earlier, later = cases[start - 1 - step], cases[resumed + step]
        for count in (earlier, later):
            if count > second:
                top, second = max(top, count), min(top, count)
        if earlier >= 0:
            before, week_before = max(before, earlier), week_before + earlier
        if later >= 0:
            after, week_after = max(after, later), week_after + later
    for day in range(start, stop):
        total += cases[day]
    at_end, rate = after < 0, total / (stop - start)
    height = rate / max(top, 1.0)
    if reports > 1:
        # An outbreak tails off; after a backlog, counts are as before.
        alone = before >= 0 and after <= 2 * before + 5
        return height if alone and low >= (7 if at_end else 2) * top else 0.0
    if stop - start >= LONG_BLOCK:  # an average, so it is compared with averages
        height = rate / max(week_before / 7, week_after / 7, top / 3, 1.0)
        return height if height >= (10 if at_end and stop - start <= 14 else 4) else 0.0
    if rate >= 6 * second >= 0:  # the largest may be another backlog
        height = max(height, rate / max(second, 1.0) / 2)
    return height if height >= (2 if at_end else 1.5) else 0.0
