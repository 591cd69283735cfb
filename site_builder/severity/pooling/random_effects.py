"""Normal meta-analysis: each study's true rate varies around a common mean."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.severity.model import z_score
from site_builder.severity.survey.bisection import boundary


@dataclass(frozen=True, eq=False)
class RandomEffects:
    """``spread`` is the sd of the true rates between studies."""

    means: Floats
    sds: Floats

    def pooled(self, spread: float) -> tuple[float, float]:
        """The weighted mean, and its standard error when the spread is taken as known."""
        weights = 1 / (self.sds**2 + spread**2)
        return float(weights @ self.means / weights.sum()), float(weights.sum() ** -0.5)

    @cached_property
    def moments_spread(self) -> float:
        """Paule and Mandel's estimate, to which the repeated method of moments converges."""

        def too_small(spread: Floats) -> Bools:
            misfits = (self.means - self.pooled(float(spread))[0]) ** 2 / (self.sds**2 + spread**2)
            return np.asarray(misfits.sum() > self.means.size - 1)

        return float(boundary(too_small, 0.0, np.ptp(self.means)))

    @cached_property
    def likeliest_spread(self) -> float:
        """Maximum likelihood. A grid comes first, because there can be a second peak at 0."""
        grid = self._spreads
        for _ in range(5):
            best = int(self._at_best_mean(grid).argmin())
            spread = float(grid[best])
            grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)], 41)
        # Near 0 the likelihood is flat to rounding.
        return spread if spread > 1e-4 * self.sds.min() else 0.0

    def deviance(self, mean: Floats, spread: Floats) -> Floats:
        """Twice the drop of the log-likelihood from its peak; the arguments broadcast."""
        peak = self._at_best_mean(np.array(self.likeliest_spread))
        return self._minus_twice_log(mean, spread) - peak

    def mean_interval(self, level: float) -> tuple[float, float]:
        """By profile likelihood, which allows for the spread being uncertain."""
        best = self.pooled(self.likeliest_spread)[0]
        spreads, reach = self._spreads, self._spreads[-1]
        lo, hi = boundary(
            lambda mean: self.deviance(mean[:, None], spreads).min(axis=1) < z_score(level) ** 2,
            best,
            [best - reach, best + reach],
        )
        return float(lo), float(hi)

    def spread_interval(self, level: float) -> tuple[float, float]:
        best = self.likeliest_spread
        limit = self._at_best_mean(np.array(best)) + z_score(level) ** 2
        lo, hi = boundary(lambda s: self._at_best_mean(s) < limit, best, [0, self._spreads[-1]])
        return float(lo), float(hi)

    @cached_property
    def _spreads(self) -> Floats:
        widest = 1000 * (np.ptp(self.means) + self.sds.max())
        return np.concatenate(([0.0], np.geomspace(self.sds.min() / 100, widest, 1500)))

    def _at_best_mean(self, spread: Floats) -> Floats:
        weights = 1 / (self.sds**2 + spread[..., None] ** 2)
        return self._minus_twice_log(np.asarray(weights @ self.means / weights.sum(-1)), spread)

    def _minus_twice_log(self, mean: Floats, spread: Floats) -> Floats:
        variances = self.sds**2 + spread[..., None] ** 2
        terms = np.log(variances) + (self.means - mean[..., None]) ** 2 / variances
        return np.asarray(terms.sum(-1))
