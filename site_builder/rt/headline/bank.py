"""Run several filters over each outbreak in a series, and weigh them by how well they predict."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.headline import kalman, model
from site_builder.rt.headline.reports import Reports
from site_builder.rt.headline.timing import Timing, quantile
from site_builder.rt.windows import WEEK

_SHORTEST_BREAK = 28  # days without a case or a report, after which the filters start afresh
_FEWEST_UNDER_WAY = 10  # cases in a series' first week; with fewer, the outbreak starts there
_FIRST_OFFSPRING = 0.1  # the share of a generation time until which all cases are index cases


class Readings(NamedTuple):
    """The mean and variance of log R: from the counts so far, and from the later ones too."""

    mean: Floats
    variance: Floats
    revised_mean: Floats
    revised_variance: Floats


def read_bank(reports: Reports, timing: Timing) -> Readings:
    """NaN outside the outbreaks, and in the first week of each."""
    readings = np.full((4, reports.days.size), np.nan)
    for start, stop, after_none in _outbreaks(reports, timing):
        own = reports.between(start, stop)
        ends = np.flatnonzero(own.days)
        if ends[-1] < WEEK:
            continue
        first = ends[ends >= WEEK][0]
        level = _begin(own, timing, first, after_none)
        results = np.array(
            [kalman.run_filter(own, timing, level, each, model.CONSTANTS) for each in model.BANK]
        )
        readings[:, start + first : stop] = _mix(results)[:, first:]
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


def _begin(reports: Reports, timing: Timing, first_read: int, after_none: bool) -> float:
    """The daily infections before the first report. If none, mark the index cases as imported.

    Nothing is read in the first week, so all of it may inform the start.
    """
    days: Ints = reports.days[: first_read + 1]
    local, imported = (
        float(np.nansum(values[: days.size]) / days.sum())
        for values in (reports.local, reports.imported)
    )
    if not after_none and WEEK * (local + imported) >= _FEWEST_UNDER_WAY:
        reports.usual_imported[:first_read] = imported
        return max(local, model.CONSTANTS.background)
    spread = timing.lag - quantile(timing.delay, _FIRST_OFFSPRING)
    index_days = max(
        quantile(timing.generation, _FIRST_OFFSPRING) + spread, np.argmax(days > 0) + 1
    )
    index = slice(min(index_days, WEEK) if days[0] else index_days)
    reports.imported[index] += np.nan_to_num(reports.local[index])
    reports.local[index] = np.nan
    return 0.0


def _mix(results: Floats) -> Floats:
    constants = model.CONSTANTS
    fit = results[:, kalman.FIT]
    fit = fit - fit.max(axis=0)
    prior = np.array([[each.log_prior] for each in model.BANK])
    so_far = _discounted(fit, constants.forgetting)
    later = _discounted(fit[:, ::-1].copy(), constants.forgetting)[:, ::-1] - fit

    day, week = results[:, kalman.MEAN], results[:, kalman.WEEK_MEAN]
    centre = day + constants.week_share * (week - day)
    variance = constants.narrowing * results[:, kalman.VARIANCE] + (centre - day) ** 2
    revised = results[:, kalman.REVISED_MEAN], results[:, kalman.REVISED_VARIANCE]
    return np.array(
        [*_moments(prior + so_far, centre, variance), *_moments(prior + so_far + later, *revised)]
    )


def _moments(log_weights: Floats, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    weights = np.exp(log_weights - log_weights.max(axis=0))
    weights /= weights.sum(axis=0)
    mean = (weights * means).sum(axis=0)
    return mean, (weights * (np.maximum(variances, 1e-10) + (means - mean) ** 2)).sum(axis=0)


@kernel
def _discounted(values: Floats, memory: float) -> Floats:
    sums = values.copy()
    for row in range(sums.shape[0]):
        for day in range(1, sums.shape[1]):
            sums[row, day] += memory * sums[row, day - 1]
    return sums
