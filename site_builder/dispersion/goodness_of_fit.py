"""Whether the weekly counts of areas of like size follow a negative binomial distribution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats, Ints
from site_builder.dispersion.arguments import as_area_counts, require_whole
from site_builder.dispersion.estimate import COVID_LAG
from site_builder.dispersion.moments import generations
from site_builder.dispersion.tallies import Tally, draw_like, tally_rows

BAND = (105, 175)  # the earlier week's cases of the areas that are compared
FEWEST_IN_BAND = 75
LEVEL = 0.05
_NODE_STEP = 0.3
_NEGLIGIBLE_DECAY = 200  # smaller powers would become subnormal numbers, which are slow


@dataclass(frozen=True)
class FitTest:
    """Both tests on one day. A p-value of 0.05 or less rejects the distribution.

    Attributes
    ----------
    day
        The row of the counts.
    areas
        How many areas were compared.
    meintanis, best
        The statistic of Meintanis (2005), and a fourth-order smooth one after Best et al. (2009).
    meintanis_p, best_p
        Their p-values, from a parametric bootstrap.
    """

    day: int
    areas: int
    meintanis: float
    best: float
    meintanis_p: float
    best_p: float


def fit_tests(
    counts: ArrayLike, lag: int = COVID_LAG, *, draws: int = 999, seed: int = 0
) -> list[FitTest]:
    """Test the negative binomial distribution on each day that allows it.

    Parameters
    ----------
    counts, lag
        As for `estimate_dispersion`.
    draws, seed
        Of the bootstrap behind each p-value.

    Returns
    -------
    list of FitTest
        The days on which 75 or more areas had 105 to 175 cases in the earlier week, and their
        counts in the later one are overdispersed.
    """
    require_whole("lag", lag, 1)
    require_whole("draws", draws, 1)
    require_whole("seed", seed, 0)
    pairs = generations(as_area_counts(counts), lag)
    in_band = (pairs.parents >= BAND[0]) & (pairs.parents <= BAND[1])
    tests = []
    for day in np.flatnonzero(in_band.sum(axis=1) >= FEWEST_IN_BAND).tolist():
        sample = np.rint(pairs.children[day, in_band[day]]).astype(np.int64)
        if sample.var() > sample.mean():
            tests.append(_test(day, sample, draws, np.random.default_rng([seed, day])))
    return tests


def rejections(tests: Sequence[FitTest]) -> tuple[int, int]:
    """On how many days Meintanis's test and the smooth test reject the distribution."""
    return (
        sum(test.meintanis_p <= LEVEL for test in tests),
        sum(test.best_p <= LEVEL for test in tests),
    )


def _test(day: int, sample: Ints, draws: int, rng: np.random.Generator) -> FitTest:
    tally = tally_rows(np.vstack((sample, draw_like(sample, draws, rng))))
    first, second = meintanis(tally), best(tally)
    p_values = (float(np.mean(statistic >= statistic[0])) for statistic in (first, second))
    return FitTest(day, sample.size, float(first[0]), float(second[0]), *p_values)


def meintanis(tally: Tally) -> Floats:
    """Each row's m ∫ [(1 + ρ(1 - u)) g'(u) - μ g(u)]² u⁵ du, g being its generating function.

    The closed form is a double sum, whose cost grows with m² and whose terms cancel. The
    trapezoid rule in log(-log u) agrees with it to six digits.
    """
    values = tally.values[:, None]
    decay = np.exp(np.arange(np.log(0.02 / (values.max() + 6)), np.log(8), _NODE_STEP))
    u = np.exp(-decay)
    powers = np.exp(-np.minimum(values * decay, _NEGLIGIBLE_DECAY))
    g, slope = tally.means(powers), tally.means(values * powers / u)
    mean, square = tally.means(values), tally.means(values**2)
    rho = (square - mean**2) / np.maximum(mean, 1 / tally.size) - 1
    misfit = (1 + rho * (1 - u)) * slope - mean * g
    return np.asarray(tally.size * _NODE_STEP * (misfit**2 @ (u**6 * decay)))


def best(tally: Tally) -> Floats:
    """Each row's squared component along the fourth orthogonal (Meixner) polynomial of its fit."""
    raw = tally.means(tally.values[:, None] ** np.arange(5)).T
    mean = np.maximum(raw[1], 1 / tally.size)
    w = mean / np.maximum(raw[2] - raw[1] ** 2, mean)
    # Row j holds the mean of the polynomial times y to the power of j.
    previous, polynomial, norm = raw, raw[1:] - mean * raw[:-1], mean / w
    for order in range(1, 4):
        centre = mean + order * (2 - w) / w
        weight = order * ((order - 1) * (1 - w) + mean * w) / w**2
        following = polynomial[1:] - centre * polynomial[:-1] - weight * previous[:-2]
        previous, polynomial = polynomial, following
        norm = norm * (order + 1) * (order * (1 - w) + mean * w) / w**2
    return np.asarray(tally.size * polynomial[0] ** 2 / norm)
