"""Run several filters over each outbreak in a series, and weigh them by how well they predict."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.headline import kalman
from site_builder.rt.headline.model import BANK, CONSTANTS, EVIDENCE_MEMORY
from site_builder.rt.headline.reports import Reports, as_known
from site_builder.rt.headline.timing import Timing, quantile
from site_builder.rt.windows import WEEK

# Of log R, for each day since the last report. Without it, coverage between weekly totals is 91%.
_UNSEEN_DRIFT = 0.015
# Judgements, not fitted.
_SHORTEST_BREAK = 28  # days without a case or a report, after which the filters start afresh
_SHORTEST_OUTAGE, _FEWEST_MISSED = 3, 75  # days of zeros, and the cases that they should have had
_RESUMED = 0.25  # of the usual count, on the first day after an outage
_FEWEST_UNDER_WAY = 10  # cases in a series' first week; with fewer, the outbreak starts there
_EARLY = 0.1  # the quantile of generation time and delay before which no offspring are expected


class Readings(NamedTuple):
    """The mean and variance of log R: from the counts so far, and from the later ones too."""

    mean: Floats
    variance: Floats
    revised_mean: Floats
    revised_variance: Floats


class Outbreak(NamedTuple):
    """A stretch of a series that the filters follow without starting afresh."""

    days: slice
    first_read: int  # counted from its start
    reports: Reports
    level: float  # the daily infections before it


def read_bank(reports: Reports, timing: Timing) -> Readings:
    """NaN outside the outbreaks, and before the first day that is read in each."""
    readings = np.full((4, reports.days.size), np.nan)
    for days, first, own, level in outbreaks(reports, timing):
        if first < own.days.size:
            results = [kalman.run_filter(own, timing, level, each, CONSTANTS) for each in BANK]
            readings[:, days][:, first:] = _mix(np.stack(results, axis=1))[:, first:]
    day = np.arange(reports.days.size)
    waited = day - np.maximum.accumulate(np.where(reports.days > 0, day, 0))
    readings[1] += (_UNSEEN_DRIFT * as_known(waited.astype(np.float64), reports.rows)) ** 2
    return Readings(*readings)


def outbreaks(reports: Reports, timing: Timing) -> Iterator[Outbreak]:
    """Each runs from a first case until a long break, a sudden end or an outage."""
    totals = reports.local + reports.imported
    with_cases = np.flatnonzero(totals > 0)
    ended, resumed = _sudden_breaks(totals, reports.days, with_cases, timing.generation_mean)
    longest = max(_SHORTEST_BREAK, 2 * timing.infection_days)
    breaks = np.flatnonzero((np.diff(with_cases) > longest) | (ended | resumed)[1:]) + 1
    for part in np.split(np.arange(with_cases.size), breaks):
        # The report that ends an outage holds an unknown number of days' cases.
        reported = with_cases[part[~resumed[part]]]
        if not reported.size:
            continue
        start = reported[0] + 1 - reports.days[reported[0]]
        stop = np.append(with_cases, totals.size)[part[-1] + 1]
        days = slice(start, min(reported[-1] + longest + 1, stop))
        before = slice(max(start - WEEK, 0), start)
        after_none = reports.days[before].sum() >= WEEK and not resumed[part[0]]
        own = Reports(*(values[days].copy() for values in reports))  # type: ignore[arg-type]
        level, first_read = _begin(own, timing, after_none)
        yield Outbreak(days, first_read, own, level)


@kernel
def _sudden_breaks(
    totals: Floats, days: Ints, with_cases: Ints, generation_mean: float
) -> tuple[Bools, Bools]:
    """Zeros that are no chance drive R towards 0, which says nothing of the cases after them.

    For each report with cases: whether an outbreak ended before it, and whether reporting did.
    """
    ended, resumed = np.zeros(with_cases.size, np.bool_), np.zeros(with_cases.size, np.bool_)
    for report in range(1, with_cases.size):
        last, day = with_cases[report - 1], with_cases[report]
        zeros = days[last + 1 : day].sum()
        if zeros >= _SHORTEST_OUTAGE:
            usual = np.nansum(totals[max(last - 6, 0) : last + 1]) / 7
            if zeros * usual >= _FEWEST_MISSED:
                ended[report] = zeros >= max(7, 2 * generation_mean)
                # A slow disease has empty days between its generations.
                resumed[report] = generation_mean <= 7 and totals[day] >= _RESUMED * usual
    return ended, resumed


def _begin(reports: Reports, timing: Timing, after_none: bool) -> tuple[float, int]:
    """The daily infections before the first report, and the first day that is read.

    Nothing is read in the first week, so all of it may inform the start. Where there were no
    infections before, this marks the index cases in ``reports`` as imported.
    """
    ends = np.flatnonzero(reports.days)
    if ends[-1] < WEEK:
        return 0.0, reports.days.size
    first = int(ends[ends >= WEEK][0])
    local, imported = (
        float(np.nansum(totals[: first + 1]) / reports.days[: first + 1].sum())
        for totals in (reports.local, reports.imported)
    )
    if not after_none and WEEK * (local + imported) >= _FEWEST_UNDER_WAY:
        reports.usual_imported[:first] = imported
        # Until most infectors have been seen, R would rest on an assumed past.
        seen = min(WEEK + quantile(timing.generation, 0.5), 2 * WEEK - 1)
        return max(local, CONSTANTS.background), _first_report(reports, max(first, seen))
    earliest = quantile(timing.generation, _EARLY) + timing.lag - quantile(timing.delay, _EARLY)
    index_days = max(earliest, int(ends[0]) + 1)
    reports.imported[:index_days] += np.nan_to_num(reports.local[:index_days])
    reports.local[:index_days] = np.nan
    return 0.0, _first_report(reports, max(first, index_days))


def _first_report(reports: Reports, earliest: int) -> int:
    later = np.flatnonzero(reports.days[earliest:])
    return earliest + int(later[0]) if later.size else reports.days.size


def _mix(results: Floats) -> Floats:
    """The moments of the filters' mixture. The revised reading weighs later evidence too."""
    fit = results[kalman.FIT] - results[kalman.FIT].max(axis=0)
    so_far = _discounted(fit, EVIDENCE_MEMORY)
    around = so_far + _discounted(fit[:, ::-1].copy(), EVIDENCE_MEMORY)[:, ::-1] - fit
    return np.array(
        [
            *_moments(so_far, results[kalman.MEAN], results[kalman.VARIANCE]),
            *_moments(around, results[kalman.REVISED_MEAN], results[kalman.REVISED_VARIANCE]),
        ]
    )


def _moments(log_weights: Floats, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    weights = np.exp(log_weights - log_weights.max(axis=0))
    weights /= weights.sum(axis=0)
    mean = (weights * means).sum(axis=0)
    return mean, (weights * (variances + (means - mean) ** 2)).sum(axis=0)


@kernel
def _discounted(values: Floats, memory: float) -> Floats:
    sums = values.copy()
    for row in range(sums.shape[0]):
        for day in range(1, sums.shape[1]):
            sums[row, day] += memory * sums[row, day - 1]
    return sums
