"""Whether the weekly counts of areas of like size follow a negative binomial distribution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from site_builder.arrays import Floats, Ints
from site_builder.dispersion.arguments import as_area_counts, require_whole
from site_builder.dispersion.estimate import COVID_LAG
from site_builder.dispersion.moments import generations

BAND = (105, 175)  # the earlier week's cases of the areas that are compared
FEWEST_IN_BAND = 75
LEVEL = 0.05
_NODE_STEP = 0.3
_LONGEST_TABLE = 5000  # up to here, tabulating every count is quicker than finding those that occur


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
    mean, variance = sample.mean(), sample.var()
    drawn = rng.negative_binomial(
        mean**2 / (variance - mean), mean / variance, (draws, sample.size)
    )
    samples = np.vstack((sample, drawn))
    first, second = meintanis(samples), best(samples)
    p_values = (float(np.mean(statistic >= statistic[0])) for statistic in (first, second))
    return FitTest(day, sample.size, float(first[0]), float(second[0]), *p_values)


def meintanis(samples: Ints) -> Floats:
    """Each row's m ∫ [(1 + ρ(1 - u)) g'(u) - μ g(u)]² u⁵ du, g being its generating function.

    The closed form is a double sum, whose cost grows with m² and whose terms cancel. The
    trapezoid rule in log(-log u) agrees with it to six digits, at a cost that grows with m.
    """
    rows, size = samples.shape
    index = samples.ravel()
    if index.max() < _LONGEST_TABLE:
        values = np.arange(index.max() + 1)
    else:
        values, index = np.unique(index, return_inverse=True)
    decay = np.exp(np.arange(np.log(0.02 / (values[-1] + 6)), np.log(8), _NODE_STEP))
    u = np.exp(-decay)
    powers = np.exp(-values[:, None] * decay)
    shares = csr_array((np.full(index.size, 1 / size), index, np.arange(rows + 1) * size))
    g, slope = shares @ powers, shares @ (values[:, None] * powers / u)
    mean, variance = samples.mean(axis=1, keepdims=True), samples.var(axis=1, keepdims=True)
    rho = variance / np.maximum(mean, 1 / size) - 1
    misfit = (1 + rho * (1 - u)) * slope - mean * g
    return np.asarray(size * _NODE_STEP * (misfit**2 @ (u**6 * decay)))


def best(samples: Ints) -> Floats:
    """Each row's squared component along the fourth orthogonal (Meixner) polynomial of its fit."""
    size = samples.shape[1]
    mean = np.maximum(samples.mean(axis=1, keepdims=True), 1 / size)
    w = mean / np.maximum(samples.var(axis=1, keepdims=True), mean)
    centred = samples - mean
    previous, polynomial, norm = np.ones(samples.shape), centred, mean / w
    for order in range(1, 4):
        weight = order * ((order - 1) * (1 - w) + mean * w) / w**2
        following = (centred - order * (2 - w) / w) * polynomial - weight * previous
        previous, polynomial = polynomial, following
        norm = norm * (order + 1) * (order * (1 - w) + mean * w) / w**2
    return np.asarray(polynomial.sum(axis=1) ** 2 / (size * norm[:, 0]))
