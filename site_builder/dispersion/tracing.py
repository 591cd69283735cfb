"""What if the clusters that are found had been isolated? A simulation with R and V as estimated."""

from dataclasses import dataclass

import numpy as np
import scipy  # loads ``stats`` on first use, which takes most of a second

from site_builder.arrays import Floats, Ints
from site_builder.dispersion.arguments import require_whole
from site_builder.dispersion.estimate import Dispersion
from site_builder.dispersion.offspring import at_least
from site_builder.errors import InputError

EFFECTIVENESS = 0.35
_NEGLIGIBLE_TAIL = 1e-12
_LARGEST_CLUSTER = 10_000_000
_RARE = 2  # clusters of a size that a trial expects fewer of are drawn one by one


@dataclass(frozen=True, eq=False)
class Scenario:
    """Reported cases on each day of the period.

    Attributes
    ----------
    expected
        The exact mean, which needs no draws.
    mean, lo, hi
        The mean and the 5% and 95% quantiles of the trials.
    """

    expected: Floats
    mean: Floats
    lo: Floats
    hi: Floats

    def delay(self, other: Floats) -> int | None:
        """How many days earlier ``other`` last stood at this one's final level, if it ever did."""
        reached = np.flatnonzero(other <= self.expected[-1])
        return int(other.size - 1 - reached[-1]) if reached.size else None


def trace_clusters(
    dispersion: Dispersion,
    first: int,
    last: int,
    reporting_rate: float,
    cluster_size: int | None,
    *,
    effectiveness: float = EFFECTIVENESS,
    trials: int = 10_000,
    seed: int = 0,
) -> Scenario:
    """Replay a period with cluster tracing added to the measures that were in place.

    Parameters
    ----------
    dispersion
        The estimate, which needs a value of r on every day of the period.
    first, last
        The period, as rows of the counts; both are included.
    reporting_rate
        The share of infections that are reported.
    cluster_size
        A cluster is traced if this many of one person's offspring are reported. None: no tracing.
    effectiveness
        The share of a traced cluster's reported cases who then infect nobody.
    trials, seed
        Of the simulation.
    """
    _check(dispersion, first, last, cluster_size, effectiveness)
    require_whole("trials", trials, 1)
    require_whole("seed", seed, 0)
    lag, period = dispersion.lag, slice(first, last + 1)
    distribution = dispersion.offspring(reporting_rate)
    p, r = distribution.p.value[period], distribution.r.value[period]
    mean = dispersion.moments.mean[period]
    q = mean / dispersion.moments.variance[period]  # p of the offspring that are reported
    start = np.rint(np.maximum(dispersion.cases[first - lag : first], 0) / reporting_rate)

    # A reported case shares its cluster with NB(q, r + 1) others.
    share_traced = 0 if cluster_size is None else at_least(cluster_size - 1, r + 1, q)
    growth = mean * (1 - effectiveness * reporting_rate * share_traced)
    expected = list(start)
    for day, factor in enumerate(growth):
        expected.append(expected[day] * factor)

    rng = np.random.default_rng(seed)
    spreaders = [np.full(trials, int(count)) for count in start]
    reported = np.empty((r.size, trials))
    for day in range(r.size):
        seen, traced = reported_offspring(spreaders[day], r[day], q[day], cluster_size, rng)
        unreported = (1 - p[day]) * (1 - reporting_rate)
        hidden = _negative_binomial(spreaders[day] * r[day] + seen, 1 - unreported, rng)
        spreaders.append(np.rint(seen + hidden - effectiveness * traced).astype(np.int64))
        reported[day] = seen
    lo, hi = np.quantile(reported, [0.05, 0.95], axis=1)
    return Scenario(reporting_rate * mean * expected[: r.size], reported.mean(axis=1), lo, hi)


def _check(
    dispersion: Dispersion, first: int, last: int, cluster_size: int | None, effectiveness: float
) -> None:
    require_whole("first", first, 0)
    require_whole("last", last, first)
    if cluster_size is not None:
        require_whole("cluster_size", cluster_size, 1)
    if not 0 <= effectiveness <= 1:
        raise InputError(f"effectiveness: expected a share from 0 to 1, found {effectiveness}.")
    known = np.append(dispersion.moments.variance > dispersion.moments.mean, False)
    if first >= known.size or not known[first : last + 1].all():
        day = first + int(np.append(known[first:], False).argmin())
        raise InputError(f"Cluster tracing: day {day} has no value of r. Choose another period.")


def reported_offspring(
    spreaders: Ints, r: float, q: float, cluster_size: int | None, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Each trial's reported cases, and those of them in clusters of at least ``cluster_size``.

    Drawing how many clusters there are of each size costs the same however many people spread.
    """
    if cluster_size is None:
        return _negative_binomial(r * spreaders.astype(np.float64), q, rng), np.zeros_like(
            spreaders
        )
    largest = min(scipy.stats.nbinom.isf(_NEGLIGIBLE_TAIL, r, q), _LARGEST_CLUSTER)
    sizes = np.arange(int(largest) + 2)
    shares = scipy.stats.nbinom.pmf(sizes, r, q)
    shares /= shares.sum()
    common = min(np.flatnonzero(shares * spreaders.mean() >= _RARE).max(initial=0) + 1, sizes[-1])
    rare_shares = np.cumsum(shares[common:])
    clusters = rng.multinomial(spreaders, np.append(shares[:common], rare_shares[-1]))

    trial = np.repeat(np.arange(spreaders.size), clusters[:, -1])
    rare = common + np.searchsorted(rare_shares, rng.random(trial.size) * rare_shares[-1])

    def cases_in_clusters(least: int) -> Ints:
        large = np.where(rare >= least, rare, 0)
        in_rare = np.bincount(trial, large, spreaders.size).astype(np.int64)
        return in_rare + clusters[:, least:common] @ sizes[least:common]

    return cases_in_clusters(0), cases_in_clusters(cluster_size)


def _negative_binomial(size: Floats, success: float, rng: np.random.Generator) -> Ints:
    """NumPy's own refuses a size of 0."""
    return rng.poisson(rng.standard_gamma(size) * (1 - success) / success)
