"""How a count changes from each delay to the next: a chain ladder that forgets.

A step is the change over the larger of the two counts, so it lies between 0 and 1 even where the
earlier count is zero (Lawless 1994). Additions and withdrawals are learned apart: their
difference corrects a count, and their sum says how unsettled it is.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Floats
from site_builder.nowcast.triangle import Release

# Half-lives in periods, by the days in a period. The pattern over delays and weekdays changes
# more slowly than its level. These and the weights below were chosen on seven sets of German and
# US releases (docs/nowcast.md). Halving or doubling one moved their WIS by a few percent.
_LEVEL_HALF_LIFE = {1: 6.0, 7: 12.0}
_PATTERN_HALF_LIFE = {1: 112.0, 7: 16.0}

# The weights of what a step is shrunk towards, in changed cases.
_WEEKDAY_WEIGHT = 10.0  # a weekday's step, towards its delay's times the weekday's effect
_REGION_WEIGHT = 200.0  # a region's step, towards that of all regions times its lateness
_LATENESS_WEIGHT = 20.0  # a region's lateness, towards 1
_PRIOR_RELEASES = 1.5  # and that of the stated completeness, in releases

_FIRST_GUESS = 0.01  # of the first step, where nothing else says how to share a change
_LARGEST_STEP = 0.999
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Steps:
    """By region, weekday of the count and delay: the logs of the growth that is still to come."""

    # In single precision, since those of many releases are remembered.
    net: NDArray[np.float32]
    gross: NDArray[np.float32]  # if withdrawals counted as additions
    learned: float  # how far they rest on releases, rather than on the stated completeness


class Ladder:
    """Learns from each pair of successive releases."""

    def __init__(self, regions: int, step: int, delays: int, completeness: Floats) -> None:
        self._step, self._delays = step, delays
        self._weekdays = 7 if step == 1 else 1
        self._prior = np.log(np.append(completeness[1:], 1)[: completeness.size] / completeness)
        # Cases added, cases withdrawn, and the counts that they are shares of.
        self._pattern = np.zeros((3, self._weekdays, delays))
        self._level = np.zeros((3, regions, self._weekdays, delays))
        self._releases = 0.0  # how many the level rests on, with the older ones counting less

    def learn(self, release: Release, gap: int) -> None:
        """Take in the changes of a release that came ``gap`` periods after the one before."""
        if gap >= release.faulty.shape[1]:
            return
        # Two releases in one period are both part of the step into it.
        span = max(gap, 1)
        now = np.arange(span, min(self._delays + span, release.faulty.shape[1]))
        before, after = release.before[:, now], release.counts[:, now]
        usable = ~(np.isnan(before + after) | release.faulty[:, now])
        if not usable.any():
            return
        before, after = np.where(usable, before, 0), np.where(usable, after, 0)
        fading = 0.5 ** (gap / _LEVEL_HALF_LIFE[self._step])
        self._level *= fading
        self._pattern *= 0.5 ** (gap / _PATTERN_HALF_LIFE[self._step])
        self._releases = fading * self._releases + (gap > 0)

        # The steps that skipped releases hid share the change as they usually do.
        weekday = (release.period - now) % self._weekdays
        delay = now - span + np.arange(span)[:, None]
        usual = _FIRST_GUESS / (delay + 1) ** 2
        if span > 1:
            usual += self._pooled(0)[weekday, np.minimum(delay, self._delays - 1)]
        shares = usual / usual.sum(axis=0)
        for delays, share, done in zip(delay, shares, shares.cumsum(axis=0), strict=True):
            change = (after - before) * share
            added = np.maximum(change, 0)
            base = before + (after - before) * done if gap else change
            seen = np.stack([added, added - change, base])[:, :, delays < self._delays]
            cells = weekday[delays < self._delays], delays[delays < self._delays]
            self._level[:, :, *cells] += seen
            self._pattern[:, *cells] += seen.sum(axis=1)

    def steps(self, first_delay: int) -> Steps:
        added, withdrawn = (self._regional(self._pooled(kind), kind) for kind in (0, 1))
        # A count that grows by the share a and shrinks by w was (1 - a + w) times what it becomes.
        net = -np.log1p(withdrawn - added)
        gross = -np.log1p(-added) + np.log1p(withdrawn)
        weight = 0.0
        if self._prior.size:
            prior = np.append(np.zeros(first_delay), self._prior)[: self._delays]
            prior = np.append(prior, np.zeros(self._delays - prior.size))
            weight = _PRIOR_RELEASES / (_PRIOR_RELEASES + self._releases**2)
            net += weight * (prior - net)
            gross += weight * (np.abs(prior) - gross)
        return Steps(_still_to_come(net), _still_to_come(gross), 1 - weight)

    def _pooled(self, kind: int) -> Floats:
        """The step of all regions together, by the count's weekday and its delay."""
        changed, base = self._pattern[kind], np.maximum(self._pattern[2], 0)
        plain = changed.sum(axis=0) / (base.sum(axis=0) + _TINY)
        if self._weekdays == 1:
            return np.asarray(np.minimum(plain, _LARGEST_STEP)[None])
        reported_on = (np.arange(7)[:, None] + np.arange(self._delays)) % 7
        found, expected = (
            np.bincount(reported_on.ravel(), each.ravel(), 7) for each in (changed, plain * base)
        )
        effect = (found + _WEEKDAY_WEIGHT) / (expected + _WEEKDAY_WEIGHT)
        guess = np.minimum(plain * effect[reported_on], _LARGEST_STEP)
        own = guess * (changed + _WEEKDAY_WEIGHT) / (guess * base + _WEEKDAY_WEIGHT)
        return np.asarray(np.minimum(own, _LARGEST_STEP))

    def _regional(self, pooled: Floats, kind: int) -> Floats:
        """The pooled steps, scaled to each region's recent changes."""
        changed, base = self._level[kind].sum(axis=1), np.maximum(self._level[2], 0)
        expected = (base * pooled).sum(axis=1)
        level = (changed.sum(axis=0) + _REGION_WEIGHT) / (expected.sum(axis=0) + _REGION_WEIGHT)
        lateness = (changed.sum(axis=1) + _LATENESS_WEIGHT) / (expected @ level + _LATENESS_WEIGHT)
        guess = lateness[:, None] * level
        ratio = (changed + _REGION_WEIGHT * guess) / (expected + _REGION_WEIGHT)
        # Scaled as a power of what remains, a step cannot pass 1.
        usual = np.clip(expected / (base.sum(axis=1) + _TINY), _TINY, _LARGEST_STEP)
        power = np.log1p(-np.minimum(ratio * usual, _LARGEST_STEP)) / np.log1p(-usual)
        return np.asarray(np.minimum(-np.expm1(power[:, None] * np.log1p(-pooled)), _LARGEST_STEP))


def _still_to_come(steps: Floats) -> NDArray[np.float32]:
    """The sum of the steps from each delay on, with a last column of zeros."""
    remaining = np.zeros((*steps.shape[:-1], steps.shape[-1] + 1), np.float32)
    remaining[..., :-1] = steps[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return remaining
