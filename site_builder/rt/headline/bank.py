"""Run several filters over each outbreak in a series, and weigh them by how well they predict."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from site_builder.arrays import Floats
from site_builder.jit import kernel
from site_builder.rt.headline import kalman
from site_builder.rt.headline.model import BANK, CONSTANTS, EVIDENCE_MEMORY
from site_builder.rt.headline.reports import Reports
from site_builder.rt.headline.timing import Timing, quantile
from site_builder.rt.windows import WEEK

# Judgements, not fitted.
_SHORTEST_BREAK = 28  # days without a case or a report, after which the filters start afresh
_FEWEST_UNDER_WAY = 10  # cases in a series' first week; with fewer, the outbreak starts there
_EARLY = 0.1  # the quantile of generation time and delay before which no offspring are expected


class Readings(NamedTuple):
    """The mean and variance of log R: from the counts so far, and from the later ones too."""

    mean: Floats
    variance: Floats
    revised_mean: Floats
    revised_variance: Floats


def read_bank(reports: Reports, timing: Timing) -> Readings:
    """NaN outside the outbreaks, and in the first week or among the index cases of each."""
    readings = np.full((4, reports.days.size), np.nan)
    for start, stop, after_none in _outbreaks(reports, timing):
        own = reports.between(start, stop)
        if not own.days[WEEK:].any():
            continue
        level, first = _begin(own, timing, after_none)
        results = [kalman.run_filter(own, timing, level, variant, CONSTANTS) for variant in BANK]
        readings[:, start + first : stop] = mix(np.stack(results, axis=1))[:, first:]
    return Readings(*readings)


def _outbreaks(reports: Reports, timing: Timing) -> Iterator[tuple[int, int, bool]]:
    """The days from a first case until a long break, and whether a week of zeros came before."""
    with_cases = np.flatnonzero(reports.local + reports.imported > 0)
    if not with_cases.size:
        return
    longest = max(_SHORTEST_BREAK, 2 * timing.infection_days)
    breaks = np.flatnonzero(np.diff(with_cases) > longest)
    for first, last in zip(with_cases[[0, *breaks + 1]], with_cases[[*breaks, -1]], strict=True):
        start = first + 1 - reports.days[first]
        after_none = reports.days[max(start - WEEK, 0) : start].sum() >= WEEK
        yield start, min(last + longest + 1, reports.days.size), after_none


def _begin(reports: Reports, timing: Timing, after_none: bool) -> tuple[float, int]:
    """The daily infections before the first report, and the first day that is read.

    Nothing is read in the first week, so all of it may inform the start. Where there were no
    infections before, this marks the index cases in ``reports`` as imported.
    """
    ends = np.flatnonzero(reports.days)
    first = int(ends[ends >= WEEK][0])
    local, imported = (
        float(np.nansum(totals[: first + 1]) / reports.days[: first + 1].sum())
        for totals in (reports.local, reports.imported)
    )
    if not after_none and WEEK * (local + imported) >= _FEWEST_UNDER_WAY:
        reports.usual_imported[:first] = imported
        return max(local, CONSTANTS.background), first
    earliest = quantile(timing.generation, _EARLY) + timing.lag - quantile(timing.delay, _EARLY)
    index_days = max(earliest, int(ends[0]) + 1)
    reports.imported[:index_days] += np.nan_to_num(reports.local[:index_days])
    reports.local[:index_days] = np.nan
    later = ends[ends >= max(first, index_days)]
    return 0.0, int(later[0]) if later.size else reports.days.size


def mix(results: Floats) -> Floats:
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
