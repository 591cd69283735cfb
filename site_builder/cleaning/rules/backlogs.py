"""Reports that tower over the days on both sides, even after spreading."""

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.cleaning.ledger import Ledger, days_of, sum_per_run
from site_builder.cleaning.model import Repair
from site_builder.cleaning.neighbours import expected, latest_and_week_before, mean_between, scatter
from site_builder.cleaning.spreading import spread
from site_builder.jit import kernel

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").

# Spikes, and their ratio to the days around them. More is asked at the end of a series, so that
# the latest day of a fast wave is not taken for one.
MOST_REPORTS = 3  # in a row
HEIGHT, HEIGHT_AT_END = 1.5, 2  # of one report
RUN_HEIGHT, RUN_HEIGHT_AT_END = 2, 7  # of the lowest of several
TAIL_RATIO, TAIL_CASES = 2, 5  # the week after several may reach this line over the week before
LONG_BLOCK = 5  # days that share a report, from which it is compared with weekly means
BLOCK_HEIGHT, BLOCK_HEIGHT_AT_END = 4, 10
RECENT_BLOCK = 14  # days; a longer block is not taken for the start of a wave
TOP_DISCOUNT = 3  # divides the largest day, where it stands beside weekly means
SECOND_HEIGHT = 6  # to the second largest day, from which the largest may be another backlog
SECOND_DISCOUNT = 2  # divides that height
LONGEST_SKIP = 14  # unknown days after a spike, beyond which it counts as the last report

# The ratio to the expected count.
RATIOS = (3.0, 10.0)  # in the steadiest and in the noisiest series
RATIO_AT_END = 4
DEVIATIONS = 6.0  # of the noise
LEAST_EXPECTED = 0.5  # of the level
WAVE_GROWTH = 2  # in a week
OUTWEIGHS = 3.0  # times all the cases of the week before and the week after

# Cases too many. Set so that a cluster in a small region stays.
SMALLEST = 25.0  # in the steadiest series
SMALLEST_PER_VARIANCE = 100  # more, times the square of the noise
SMALLEST_OUT_OF_NOTHING = 100.0  # or with the shoulders of a cluster
SMALLEST_WITHOUT_TRACE = 50.0  # out of nothing, and with next to nothing after it
NOTHING = 1  # cases a day, under which a spike comes out of nothing
SHOULDER_RATIO = 4  # to the level
TRACE_PARTS = 10  # a cluster leaves one of so many parts of its cases around its peak
SLOPE = 10  # the days before and after the peak of an outbreak are within this factor of it

# A dip before a spike, which makes it a late report.
LONGEST_DIP = 13  # days
DIP_SHARE = 0.5  # of the level, which each of its days stays under
DIP_EXPLAINS = 0.5  # of the excess
DIP_ROUNDS = 2  # one batch, once spread, shows the dip before the next


def remove_backlogs(ledger: Ledger) -> None:
    ends, heights = np.zeros(ledger.cases.size, np.int64), np.zeros(ledger.cases.size)
    _find_spikes(ledger.cases, ledger.block, ends, heights)
    starts = np.flatnonzero(ends > 0)
    if starts.size == 0:
        return
    stops = ends[starts]
    excess = _excess(ledger, starts, stops, heights[starts])
    starts, stops, excess = starts[excess > 0], stops[excess > 0], excess[excess > 0]
    for _ in range(DIP_ROUNDS):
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
    usual = np.fmax(sum_per_run(expected(others, days), lengths), level * lengths * LEAST_EXPECTED)
    # With nothing to compare it with, a report is only doubted after a long silence.
    usual[np.isnan(usual) & (ledger.notes[starts - 1] == Repair.UNKNOWN) & ~long] = 0
    total = sum_per_run(ledger.cases[days], lengths)
    noise = scatter(others, starts)
    ratio = np.clip(np.exp(DEVIATIONS * noise / np.sqrt(lengths)), *RATIOS)
    at_end = np.isnan(mean_between(others, stops, stops + LONGEST_SKIP + 7))
    ratio[at_end] = np.maximum(ratio[at_end], RATIO_AT_END)  # it may be the start of a wave
    usual = np.where(at_end & ~long, np.fmax(usual, _in_a_wave(others, starts, stops)), usual)
    with_noise = SMALLEST + SMALLEST_PER_VARIANCE * noise**2
    smallest = np.where(level >= NOTHING, with_noise, SMALLEST_OUT_OF_NOTHING)
    # A small cluster shows on the days beside its peak, and leaves some cases in the week after.
    trace = total / TRACE_PARTS
    shoulders = np.fmax(others[starts - 1], others[stops]) >= np.maximum(
        SHOULDER_RATIO * level, trace
    )
    smallest[shoulders] = np.maximum(smallest[shoulders], SMALLEST_OUT_OF_NOTHING)
    smallest[~at_end & (level < NOTHING) & (14 * level <= trace)] = SMALLEST_WITHOUT_TRACE
    found = (total >= ratio * usual) & (total - usual >= smallest * np.sqrt(lengths))
    # A short outbreak of any size rises to its peak, and falls from it.
    base = np.fmax(mean_between(others, starts - 7, starts - 1), NOTHING)
    slopes = np.minimum(others[starts - 1], others[stops])
    own = (ledger.span[starts - 1] == 1) & (ledger.span[stops] == 1)
    found &= ~(own & (slopes >= np.maximum(SHOULDER_RATIO * base, total / lengths / SLOPE)))
    # Over several days a backlog is lower, but it still outweighs the weeks on both sides.
    outweighs = ~at_end & (total >= OUTWEIGHS * 14 * level)
    return np.where(found & ((heights >= DEVIATIONS * noise) | outweighs), total - usual, 0)


def _in_a_wave(cases: Floats, starts: Ints, stops: Ints) -> Floats:
    """Each run's total a week before, grown like the three days before it, if they doubled."""
    latest, earlier = latest_and_week_before(cases, starts)
    growth = latest / np.maximum(earlier, 1)
    week_before = mean_between(cases, starts - 7, stops - 7) * (stops - starts)
    return np.where(growth >= WAVE_GROWTH, week_before * growth, np.nan)


def _dips(ledger: Ledger, starts: Ints, stops: Ints, excess: Floats) -> Ints:
    """The number of low days before each spike that it makes up for; 0 if there are none."""
    cases = ledger.cases.copy()
    cases[days_of(starts, stops)] = np.nan
    lengths = np.arange(1, LONGEST_DIP + 1)
    firsts = starts[:, None] - lengths
    level = mean_between(cases, firsts.ravel() - 7, firsts.ravel()).reshape(firsts.shape)
    counts = np.where(ledger.sure[firsts], np.nan, cases[firsts])
    low = np.maximum.accumulate(counts, axis=1) < level * DIP_SHARE
    whole_blocks = (ledger.span[firsts] == 1) | (ledger.block[firsts] > 0)
    shortfall = np.where(low & whole_blocks, level * lengths - np.cumsum(counts, axis=1), 0)
    explains = shortfall.max(axis=1) >= excess * DIP_EXPLAINS
    return np.where(explains, shortfall.argmax(axis=1) + 1, 0)


@kernel
def _find_spikes(cases: Floats, block: Ints, ends: Ints, heights: Floats) -> None:
    """Where one to three reports in a row stand above the week on either side, note their end."""
    start = 0
    while start < cases.size:
        stop = start + max(block[start], 1)
        low = cases[start]
        if low * (stop - start) >= SMALLEST and not low < HEIGHT * cases[start - 1]:
            end = stop
            for reports in range(1, MOST_REPORTS + 1):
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
        alone = before >= 0 and after <= TAIL_RATIO * before + TAIL_CASES
        needed = RUN_HEIGHT_AT_END if at_end else RUN_HEIGHT
        return height if alone and low >= needed * top else 0.0
    if stop - start >= LONG_BLOCK:  # an average, so it is compared with averages
        height = rate / max(week_before / 7, week_after / 7, top / TOP_DISCOUNT, 1.0)
        needed = BLOCK_HEIGHT_AT_END if at_end and stop - start <= RECENT_BLOCK else BLOCK_HEIGHT
        return height if height >= needed else 0.0
    if second >= 0 and rate >= SECOND_HEIGHT * second:
        height = max(height, rate / max(second, 1.0) / SECOND_DISCOUNT)
    return height if height >= (HEIGHT_AT_END if at_end else HEIGHT) else 0.0
