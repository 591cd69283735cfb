"""A week's ratio, with an interval from resampled weeks of noise (after Huisman et al. 2022)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from site_builder.arrays import Bools, Floats
from site_builder.errors import InputError
from site_builder.jit import kernel
from site_builder.messages import translatable
from site_builder.rt.classical.cori import window_sums
from site_builder.rt.classical.smoothing import loess, loess_leverage
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import ratio_interval
from site_builder.rt.model import (
    LEVEL,
    Assumptions,
    Counts,
    Estimate,
    Method,
    Reasons,
    middle_of_window,
)
from site_builder.rt.windows import (
    WEEK,
    first_known,
    lagged_sum,
    window_sum,
)
from site_builder.rt.withheld import reasons

_Singles = NDArray[np.float32]  # a spread needs few digits, and twice as many fit in a register

_REPLICATES = 200
_TREND_DAYS = 57  # a shorter trend takes up the very noise that moves a week's ratio
_FARTHEST_WEEKS = 6
_BLOCKS = 2 * _FARTHEST_WEEKS + 1
_HALF_CASE = np.float32(0.5)  # stands in for an empty week, whose ratio has no logarithm


def bootstrap(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    replicates: int = _REPLICATES,
    seed: int = 0,
    window: int = WEEK,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R over the window that ends on each day, with a moving-block bootstrap interval.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Anything that :func:`generation_time` takes.
    imported
        The part of ``cases`` that was infected elsewhere.
    replicates
        How many series to resample.
    seed
        The same seed gives the same interval.
    window
        How many days each estimate sums.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        Withheld where :func:`cori` is. The interval is never narrower than Poisson noise makes
        it, and its last weeks change as days arrive.
    """
    for name, value, least in (("replicates", replicates, 2), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(
                f"{name}: expected a whole number of {least} or more, found {value!r}."
            )
    assumptions = as_assumptions(generation_time, level, window)
    return _estimate(as_counts(cases, imported), assumptions, seed, replicates)


def _estimate(
    counts: Counts, assumptions: Assumptions, seed: int, replicates: int = _REPLICATES
) -> Estimate:
    weights, window = assumptions.generation.weights, assumptions.window
    cases, pressure = window_sums(counts, weights, window)
    log_sd = np.full(cases.size, np.nan)
    if not np.isnan(cases + pressure).all():
        days = slice(first_known(counts.cases), None)
        local = local_cases(counts)[days]
        imported = np.nan_to_num(counts.cases[days]) - np.nan_to_num(local)
        log_sd[days] = _log_ratio_sd(local, imported, weights, window, seed, replicates)
    # A short series, or counts spread over several days, leave too little noise to resample.
    log_sd = np.maximum(log_sd, np.maximum(cases, 1.0) ** -0.5)
    return ratio_interval(cases, pressure, log_sd, assumptions.z)


def _log_ratio_sd(
    local: Floats, imported: Floats, weights: Floats, window: int, seed: int, replicates: int
) -> Floats:
    logs = np.log1p(local)
    trend = loess(logs, _TREND_DAYS)
    # Residuals vary less than the noise: the trend follows them, and the blocks on offer are few.
    residuals = (logs - trend) * np.sqrt(
        _BLOCKS / (_BLOCKS - 1) / (1 - loess_leverage(_TREND_DAYS))
    )
    draws = np.random.default_rng(seed).random((local.size // WEEK + 2, replicates))
    whole_block = ~np.isnan(window_sum(logs)[WEEK - 1 :])
    sums = _resampled_sums(np.exp(trend), np.exp(residuals), whole_block, draws, window)
    imported_pressure = lagged_sum(lagged_sum(imported, weights), np.ones(window))
    ratios = _divide_by_pressure(sums, weights.astype(np.float32), imported_pressure)
    np.log(ratios, out=ratios)
    ratios -= ratios.mean(axis=1, keepdims=True)
    squares: Floats = np.einsum("ij,ij->i", ratios, ratios).astype(np.float64)
    return np.sqrt(squares / (replicates - 1))


@kernel
def _resampled_sums(
    level: Floats, noise: Floats, whole_block: Bools, draws: Floats, window: int
) -> _Singles:
    """Window sums by day and replicate, each day being its own level times another day's noise.

    Replicate i begins a new block whenever day - i is a multiple of 7. A block moves by whole
    weeks, so it keeps its weekdays, and only to where ``whole_block`` says that one can begin.
    """
    replicates = draws.shape[1]
    sums = np.zeros((level.size, replicates), np.float32)
    recent = np.zeros((window, replicates), np.float32)
    shift, choices = np.zeros(replicates, np.int64), np.zeros(_BLOCKS, np.int64)
    for day in range(level.size):
        found = choices[0] = 0
        for move in range(-_FARTHEST_WEEKS * WEEK, _FARTHEST_WEEKS * WEEK + 1, WEEK):
            if 0 <= day + move < whole_block.size and whole_block[day + move]:
                choices[found] = move
                found += 1
        draw = day // WEEK + 1 if day else 0  # row 0 starts every replicate on the first day
        for replicate in range(day % WEEK, replicates, WEEK if day else 1):
            shift[replicate] = choices[int(draws[draw, replicate] * found)]
        today = recent[day % window]
        for replicate in range(replicates):
            count = level[day] * noise[np.uint64(day + shift[replicate])] - 1.0
            today[replicate] = count if count > 0 else 0.0  # 0 on unknown days too
        total = sums[day]
        for row in range(window):
            counts = recent[row]
            for replicate in range(replicates):
                total[replicate] += counts[replicate]
    return sums


@kernel
def _divide_by_pressure(sums: _Singles, weights: _Singles, imported_pressure: Floats) -> _Singles:
    """Overwrite each sum with its R, from the end, as it needs only the sums before it."""
    replicates = sums.shape[1]
    pressure = np.empty(replicates, np.float32)
    for day in range(len(sums) - 1, -1, -1):
        for replicate in range(replicates):
            pressure[replicate] = imported_pressure[day]
        for lag in range(1, min(weights.size, day + 1)):
            weight, earlier = weights[lag], sums[day - lag]
            for replicate in range(replicates):
                pressure[replicate] += weight * earlier[replicate]
        total = sums[day]
        for replicate in range(replicates):
            cases = max(total[replicate], _HALF_CASE)
            total[replicate] = cases / max(pressure[replicate], _HALF_CASE)
    return sums


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    return reasons(counts, assumptions.window, assumptions.generation.weights)


METHOD = Method(
    id="bootstrap",
    name=translatable("Block bootstrap"),
    summary=translatable(
        "Divides a week’s cases by the earlier cases that could have infected them, then repeats "
        "this 200 times with the irregularities of nearby weeks swapped in. Its interval therefore "
        "reflects how noisy the reports really are."
    ),
    formula=r"R_t = \frac{S_7 I_t}{S_7 \Lambda_t}",
    citation="Huisman et al. (2022), eLife 11, e71345",
    run=_estimate,
    explain=_explain,
    has_window=True,
    lag_days=middle_of_window,
    needs_daily_counts=True,
    looks_ahead=True,
)
