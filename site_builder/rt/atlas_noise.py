"""How noisy a region's counts are, learned from its own past.

A day's count has the relative variance  1 / expected + clustering / level + reporting.  The first
term is Poisson's, the second comes from cases that arrive in clusters, and the third from errors
in proportion to the count. The two unknowns differ in how they change as an epidemic grows, so
they are learned together, by a Bayesian filter on a grid that allows them to change.
"""

import math

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel

_Singles = NDArray[np.float32]  # the grid needs no more, and twice as many fit one instruction

_LEAST_FACTOR = 0.3  # a weekday with less of the usual count says little about the others
_LONGEST_SPAN = 28
_CHANGE_A_DAY = 0.003  # the chance that the noise is drawn afresh from the prior
_TAIL = 5.9  # of the Student t likelihood with 7 degrees of freedom, scaled to normal errors
_DOUBT = 0.33  # the 97.5% quantile's growth with the variance of the log variance


def _grid() -> tuple[_Singles, _Singles, _Singles]:
    """Every pair of clustering and reporting variance, and a wide prior over the pairs."""
    clustering = np.concatenate(([0.0], 0.5 * 2.0 ** np.arange(11)))
    reporting = np.concatenate(([0.0], 1e-4 * 2.0 ** np.arange(15)))
    by_clustering = np.exp(-0.5 * (np.log(np.maximum(clustering, 0.25) / 2) / 2.2) ** 2)
    by_reporting = np.exp(-0.5 * (np.log(np.maximum(reporting, 5e-5) / 0.01) / 2.6) ** 2)
    by_reporting[0] *= 4
    prior = np.outer(by_clustering, by_reporting)
    first, second = np.meshgrid(clustering, reporting, indexing="ij")
    return (
        first.ravel().astype(np.float32),
        second.ravel().astype(np.float32),
        (prior / prior.sum()).ravel().astype(np.float32),
    )


_GRID = _grid()


def learn_noise(
    cases: Floats, span: Floats, starts: Ints, factors: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Each day's clustering and reporting variance, raised to allow for the doubt about them."""
    infectiousness = np.convolve(np.nan_to_num(cases), weights)[: cases.size]
    # Errors of reporting reach a day's ratio a second time, through the days that infected it.
    echo = float(np.sum(np.diff(np.concatenate(([0.0, -1.0], weights[1:], [0.0]))) ** 2) / 2)
    contrasts = _contrasts(cases, infectiousness, span, starts, factors, echo)
    levels = np.convolve(cases, np.full(7, 1 / 7))[: cases.size]
    return _filter(contrasts, levels, *_GRID)


@kernel
def report_starts(span: Floats) -> Ints:
    """The first day of the report that each day's count came from."""
    starts = np.arange(span.size)
    for day in range(1, span.size):
        if span[day] <= _LONGEST_SPAN and abs(span[day] - span[day - 1]) < 0.5:  # noqa: SIM102
            if day - starts[day - 1] < span[day] - 0.5:
                starts[day] = starts[day - 1]
    return starts


@kernel
def _sum(values: Floats, first: int, last: int) -> float:
    total = 0.0
    for day in range(first, last + 1):
        total += values[day]
    return total


@kernel
def _contrasts(
    cases: Floats, infectiousness: Floats, span: Floats, starts: Ints, factors: Floats, echo: float
) -> Floats:
    """Compare each report's week-on-week ratio with that of the report before.

    Weekdays and steady growth cancel, which leaves noise. A row holds the squared contrast, then
    what its variance gains from Poisson counting, from a unit of clustering and from a unit of
    reporting variance. It is 0 on days that end no usable report.
    """
    contrasts = np.zeros((cases.size, 4))
    counts, exposures, lengths, shares = np.empty(4), np.empty(4), np.empty(4), np.empty(4)
    before = -1
    for day in range(cases.size):
        length = day - starts[day] + 1
        if not (cases[day] >= 0 and length >= span[day] - 0.5):
            continue
        if length == 1 and factors[day, day % 7] < _LEAST_FACTOR:
            continue
        previous, before = before, day
        if previous < 0 or starts[previous] < 7 or starts[day] - previous > 7:
            continue
        for cell in range(4):  # this report, the one before, and the same days a week earlier
            end = previous if cell % 2 else day
            first, last = starts[end] - 7 * (cell // 2), end - 7 * (cell // 2)
            counts[cell] = _sum(cases, first, last) if span[last] < math.inf else math.nan
            lengths[cell] = max(last - first + 1, span[last])
            shares[cell] = max(factors[day, last % 7], _LEAST_FACTOR) if first == last else 1.0
            # Against infectiousness, a sudden change of R disturbs one contrast and not ten.
            single = span[day] < 1.5 and span[previous] < 1.5 and previous > 13
            exposures[cell] = infectiousness[last] + 1 if single else 1.0
            counts[cell] /= exposures[cell]
        total = counts[0] + counts[1] + counts[2] + counts[3]
        this_week, these_days = counts[0] + counts[1], counts[0] + counts[2]
        if not (0 < this_week < total and 0 < these_days < total):
            continue
        poisson, clustering, reporting, slope = 0.0, 0.0, 0.0, 0.0
        for cell in range(4):
            week = total - this_week if cell // 2 else this_week
            rate = week * (total - these_days if cell % 2 else these_days) / total
            days = (previous - starts[previous] + 1) if cell % 2 else length
            expected = rate * exposures[cell] * lengths[cell] / days
            slope += 1 / rate
            poisson += 1 / expected
            clustering += shares[cell] / expected
            reporting += 1 / lengths[cell]
        # Pearson's form of the log odds ratio, which zeros do not break.
        contrast = (counts[0] - this_week * these_days / total) * slope
        gain = echo if single else 1.0
        contrasts[day, 0] = contrast * contrast
        contrasts[day, 1] = poisson * gain
        contrasts[day, 2] = clustering
        contrasts[day, 3] = reporting * gain
    return contrasts


@kernel
def _filter(
    contrasts: Floats, levels: Floats, clustering: _Singles, reporting: _Singles, prior: _Singles
) -> tuple[Floats, Floats]:
    learned_clustering, learned_reporting = np.zeros(levels.size), np.zeros(levels.size)
    belief, roots, shares = prior.copy(), prior.copy(), prior.copy()
    one, change = np.float32(1), np.float32(_CHANGE_A_DAY)
    mass = one
    for day in range(levels.size):
        kept = (one - change) / mass
        for point in range(prior.size):
            belief[point] = kept * belief[point] + change * prior[point]
        if contrasts[day, 1] > 0:
            # In units of the Poisson variance, which keeps single precision in range.
            square = np.float32(min(contrasts[day, 0] / contrasts[day, 1] / _TAIL, 1e9))
            by_clustering = np.float32(contrasts[day, 2] / contrasts[day, 1])
            by_reporting = np.float32(min(contrasts[day, 3] / contrasts[day, 1], 1e12))
            for point in range(prior.size):
                variance = one + by_clustering * clustering[point] + by_reporting * reporting[point]
                # The likelihood's square root, as each count enters four contrasts.
                fit = variance / (variance + square)
                belief[point] *= fit * fit / np.sqrt(np.sqrt(variance))

        level = np.float32(min(levels[day], 1e12) if levels[day] > 1 else 1.0)
        for point in range(prior.size):
            precision = one / (one + clustering[point] + level * reporting[point])
            roots[point] = np.sqrt(np.sqrt(precision))
            shares[point] = belief[point] * precision
        mass = first = second = from_clustering = from_reporting = np.float32(0)
        for point in range(prior.size):
            mass += belief[point]
            first += belief[point] * roots[point]
            second += belief[point] * roots[point] * roots[point]
            from_clustering += shares[point] * clustering[point]
            from_reporting += shares[point] * reporting[point]

        # Match a log-normal to two moments of variance^(-1/4), which its long tail cannot sway.
        spread = math.log(max(float(second) * mass / (float(first) * first), 1.0))
        dispersion = (float(mass) / first) ** 4 * math.exp((2 + 32 * _DOUBT) * spread)
        scale = max(dispersion - 1, 0.0) / (from_clustering + level * from_reporting)
        learned_clustering[day] = scale * from_clustering
        learned_reporting[day] = scale * from_reporting
    return learned_clustering, learned_reporting
