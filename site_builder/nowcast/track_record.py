"""The earlier nowcasts, and what their errors say about the next one."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.nowcast.final_counts import running_sums
from site_builder.nowcast.ladder import Steps
from site_builder.nowcast.triangle import Release

# The constants were chosen with those of ladder.py.
# By the days in a period: how many nowcasts are remembered, and the half-life of their weight.
REMEMBERED = {1: 70, 7: 26}
_HALF_LIFE = {1: 28.0, 7: 7.0}

# An error's scale is taken as Poisson noise plus this share of the expected change, times a
# factor that is learned for each region and delay.
_RELATIVE_ERROR = 0.2
_OTHER_REGIONS = 5.0  # the weight of all regions' factor in one region's, in nowcasts
_LARGEST_ERROR = 6.0  # times the mean, so that one fault does not widen all later intervals
# Before there are errors to learn from: the scale as a share of the expected change, for a total
# and for a region within one, and the weight of that in nowcasts. In 2025-26 the CDC's and ECDC's
# totals varied by about 0.3 of what they lacked, and US states and European countries by about 1.
PRIOR_ERROR_OF_TOTAL, PRIOR_ERROR_OF_PART = 0.3, 1.0
_PRIOR_NOWCASTS = 2.0

# A correction is made in full if leaving the counts alone had this many times its error, and not
# at all if that had only this share of it.
_FULL_TRUST, _NO_TRUST = 1.1, 0.9
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Attempt:
    """A nowcast as the ladder gave it, by region and delay."""

    period: int
    counts: Floats
    level: Floats  # the expected final count
    silent: Bools  # zeros that stand for no report
    noise: Floats  # the variance of the final count, per case of change, if cases came at random
    steps: Steps


@dataclass(frozen=True, eq=False)
class Outcomes:
    """By earlier nowcast, region and delay: the change so far, and what was expected of it."""

    found: Floats  # NaN where unknown
    net: Floats
    gross: Floats
    gross_in_the_end: Floats
    noise: Floats
    weight: Floats  # this and the next have one value for each nowcast
    learned: Floats


class TrackRecord:
    def __init__(self, step: int) -> None:
        self._step = step
        self._attempts: deque[Attempt] = deque(maxlen=REMEMBERED[step])

    def add(self, attempt: Attempt) -> None:
        """Remember the first nowcast of each period."""
        if not self._attempts or attempt.period > self._attempts[-1].period:
            self._attempts.append(attempt)

    def forget_faults(self, release: Release) -> None:
        """A fault spoils the nowcast that was made from it."""
        if self._attempts and release.faulty.any():
            last = self._attempts[-1]
            spoiled = release.faulty[:, release.period - last.period :][:, : last.counts.shape[1]]
            last.counts[:, : spoiled.shape[1]][spoiled] = np.nan

    def outcomes(self, release: Release, delays: int) -> Outcomes | None:
        """How the nowcasts of the ``delays`` newest periods have fared, as far as is known."""
        oldest = release.period - REMEMBERED[self._step]
        past = [each for each in self._attempts if oldest <= each.period < release.period]
        if not past:
            return None
        ages = np.array([release.period - each.period for each in past])
        delay = np.arange(delays)
        fields = np.empty((5, len(past), release.counts.shape[0], delays))
        for row, (each, age) in enumerate(zip(past, ages.tolist(), strict=True)):
            growth, change = each.steps.net, each.steps.gross
            weekday = (each.period - delay) % growth.shape[1]
            then, now = (np.minimum(delay + later, growth.shape[2] - 1) for later in (0, age))
            fields[0, row] = release.settled[:, age : age + delays] - each.counts[:, :delays]
            fields[1, row] = np.exp(-growth[:, weekday, now]) - np.exp(-growth[:, weekday, then])
            fields[3, row] = -np.expm1(-change[:, weekday, then])
            fields[2, row] = fields[3, row] + np.expm1(-change[:, weekday, now])
            fields[1:4, row] *= each.level[:, :delays]
            fields[4, row] = each.noise[:, :delays]
        weight = 0.5 ** (ages / _HALF_LIFE[self._step])
        found, net, gross, in_the_end, noise = fields
        learned = np.array([each.steps.learned for each in past])
        return Outcomes(found, net, gross, in_the_end, noise, weight, learned)


def trust(past: Outcomes | None, delays: int) -> Floats:
    """By delay, how much of the ladder's correction to make: none where it has not helped."""
    if past is None:
        return np.ones(delays)
    known = ~np.isnan(past.found + past.net)
    found, net, gross = (
        np.where(known, each, 0).sum(axis=1) for each in (past.found, past.net, past.gross)
    )
    weight, scale = past.weight * past.learned, _scale(gross + 1, gross + 1)
    # As if one nowcast had been right, so that a short record does not decide.
    left_alone = weight @ _loss(found, scale) + 2 * _FULL_TRUST
    corrected = weight @ _loss(found - net, scale) + 2
    return np.asarray(
        np.clip((left_alone / corrected - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0, 1)
    )


def _loss(error: Floats, scale: Floats) -> Floats:
    """Its size, but its square within a case or two, or rare reports would never be expected."""
    return np.asarray(np.minimum((np.hypot(error, 2) - 2) / scale, _LARGEST_ERROR))


def spread(
    past: Outcomes | None,
    trusted: Floats,
    gross: Floats,
    noise: Floats,
    periods: int,
    prior_error: Floats,
) -> Floats:
    """The scale of the error of each sum of ``periods`` counts, by region and newest delay."""
    variance, gross = running_sums(gross * noise, periods), running_sums(gross, periods)
    prior = variance + (prior_error[:, None] * gross) ** 2
    if past is None:
        return np.sqrt(prior)
    error = running_sums(past.found - trusted * past.net, periods)
    so_far = running_sums(past.gross, periods)
    size = np.abs(error) / _scale(running_sums(past.gross * past.noise, periods), so_far)
    # A nowcast counts by how much of what it expected is due by now.
    due = so_far / (running_sums(past.gross_in_the_end, periods) + _TINY)
    weight = np.where(np.isnan(size), 0, past.weight[:, None, None] * due * so_far / (so_far + 1))
    size = np.nan_to_num(size)
    own_weight = weight.sum(axis=0)
    all_weight = own_weight.sum(axis=0) + _TINY
    size = np.minimum(size, _LARGEST_ERROR * (weight * size).sum(axis=(0, 1)) / all_weight)
    own = (weight * size).sum(axis=0)
    factor = (own + _OTHER_REGIONS * own.sum(axis=0) / all_weight) / (own_weight + _OTHER_REGIONS)
    nowcasts = weight.max(axis=1).sum(axis=0)
    learned = nowcasts**2 / (nowcasts**2 + _PRIOR_NOWCASTS)
    return np.asarray(
        np.sqrt(learned * (factor * _scale(variance, gross)) ** 2 + (1 - learned) * prior)
    )


def _scale(variance: Floats, gross: Floats) -> Floats:
    return np.sqrt(np.maximum(variance, 0) + (_RELATIVE_ERROR * gross) ** 2 + _TINY)
