"""Generation times: how transmission is spread over the days after infection."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.delay_spec import KEPT_MASS, LONGEST_DAYS, SHORTEST_DAYS, DelayReader, Gamma
from site_builder.errors import InputError

_READER = DelayReader(
    "Generation time",
    "Use gamma:MEAN,SD in days (gamma:4.7,2.9), the weights of days 1, 2, ... (0.2,0.5,0.3), "
    "or one of hotz, cereda, seir and johnson.",
)
_MEANS = 100  # stand for an uncertain mean; the third lies on the 2.5% quantile
_FARTHEST_SDS = 3
_CEREDA_SD_MEAN = 1.9


@dataclass(frozen=True, eq=False)
class GenerationTime:
    """Make one with :func:`generation_time`."""

    name: str
    weights: Floats  # weights[s] is the share of transmission at a lag of s days; weights[0] is 0
    mean: float
    sd: float
    sd_mean: float = 0.0  # the uncertainty of the mean


GenerationTimeLike = GenerationTime | str | ArrayLike


def generation_time(spec: GenerationTimeLike, sd_mean: float | None = None) -> GenerationTime:
    """Make a generation time from a name, ``"gamma:MEAN,SD"`` or the weights of lags 1, 2, ...

    ``sd_mean`` is the uncertainty of the mean in days. It widens the intervals of ``atlas``,
    ``cori`` and the growth methods.
    """
    made = spec if isinstance(spec, GenerationTime) else _parse(spec)
    if sd_mean is None:
        return made
    if not 0 <= sd_mean < math.inf:
        raise InputError(f"sd_mean: expected 0 or more days, found {sd_mean}. Leave it out for 0.")
    return GenerationTime(made.name, made.weights, made.mean, made.sd, sd_mean)


def described(time: GenerationTime) -> str:
    doubt = f" ± {time.sd_mean:g}" if time.sd_mean else ""
    return f"{time.name!r} (mean {time.mean:.1f}{doubt} days, sd {time.sd:.1f})"


def misreadings(time: GenerationTime) -> list[str]:
    """Warnings about weights, written as text, that were probably meant as something else."""
    if time.name in _NAMED or time.name == "weights" or _is_gamma(time):
        return []
    numbers = [float(part) for part in time.name.split(",")]
    total = sum(numbers)
    if len(numbers) == 2 and numbers[0] > 1 and numbers[1] > 0 and not math.isclose(total, 100):
        return [
            f"{time.name!r} is read as the weights of days 1 and 2, which give a mean of only "
            f"{time.mean:.1f} days. If these are a mean and an sd, R is WRONG: write "
            f"gamma:{numbers[0]:g},{numbers[1]:g} instead."
        ]
    if numbers[0] == 0:
        return [
            f"the leading 0 is read as day 1, which gives a mean of {time.mean:.1f} days. In "
            "EpiEstim's si_distr it is day 0. If the weights come from there, R is WRONG: leave "
            f"out the first 0, for a mean of {time.mean - 1:.1f} days."
        ]
    return []


def has_own_doubt(time: GenerationTime) -> bool:
    """Whether its mean is uncertain by the caller's word, and not just by its name."""
    return time.sd_mean > 0 and (time.name, time.sd_mean) != ("cereda", _CEREDA_SD_MEAN)


@lru_cache(maxsize=8)
def likely_weights(time: GenerationTime) -> tuple[Floats, ...]:
    """The weights at equally likely means, from the shortest to the longest.

    The mean is normal, cut evenly on both sides so that it stays above 1 day. A gamma keeps its
    sd, as in EpiEstim's ``uncertain_si``. Other weights keep their shape, and are stretched.
    """
    reach = min(_FARTHEST_SDS * time.sd_mean, time.mean - 1)
    if reach < SHORTEST_DAYS:
        return (time.weights,)
    normal = NormalDist(time.mean, time.sd_mean)
    tail = normal.cdf(time.mean - reach)
    means = map(normal.inv_cdf, tail + (1 - 2 * tail) * (np.arange(_MEANS) + 0.5) / _MEANS)
    if not _is_gamma(time):
        return tuple(_stretched(time.weights, mean) for mean in means)
    gammas = (_gamma_by_lag(mean, time.sd) for mean in means)
    return tuple(_normalised(g[: np.searchsorted(np.cumsum(g), KEPT_MASS) + 1]) for g in gammas)


def _is_gamma(time: GenerationTime) -> bool:
    return time.name.startswith(("gamma:", "cereda"))


def _stretched(weights: Floats, mean: float) -> Floats:
    """Day 1 stays. A lag that falls between two days is shared between them."""
    by_lag, beyond = weights[1:], np.arange(weights.size - 1)
    places = beyond * (mean - 1) / (beyond @ by_lag)
    whole, part = places.astype(np.int64), places % 1
    days, shares = np.append(whole, whole + 1), np.append(by_lag * (1 - part), by_lag * part)
    return _normalised(np.bincount(days, shares).astype(np.float64))


def _parse(spec: str | ArrayLike) -> GenerationTime:
    if not isinstance(spec, str):
        return _from_weights("weights", spec)
    text = spec.strip().lower()
    if text in _NAMED:
        return _NAMED[text]()
    parsed = _READER.parse(spec, allow_lone_one=True)
    return _gamma(text, *parsed) if isinstance(parsed, Gamma) else _from_weights(text, parsed)


def _normalised(by_lag: Floats) -> Floats:
    return np.concatenate(([0.0], np.trim_zeros(by_lag, "b") / by_lag.sum()))


def _from_weights(name: str, values: ArrayLike) -> GenerationTime:
    weights = _normalised(_READER.checked_weights(name, values))
    lags = np.arange(weights.size)
    mean = float(lags @ weights)
    return GenerationTime(name, weights, mean, math.sqrt((lags - mean) ** 2 @ weights))


def _gamma_cdf(x: Floats, shape: float, scale: float) -> Floats:
    from scipy.special import gammainc  # slow to import, and the default needs none of it

    return np.asarray(gammainc(shape, np.maximum(x, 0) / scale), dtype=np.float64)


def _cut(name: str, by_lag: Floats) -> Floats:
    return _normalised(by_lag[: _READER.days_kept(name, np.cumsum(by_lag))])


def _gamma(name: str, mean: float, sd: float, sd_mean: float = 0.0) -> GenerationTime:
    if not (1 < mean < LONGEST_DAYS and SHORTEST_DAYS <= sd < LONGEST_DAYS):
        raise _READER.refusal(
            name, f"the mean must be above 1 day and the sd above 0, both under {LONGEST_DAYS}"
        )
    return GenerationTime(name, _cut(name, _gamma_by_lag(mean, sd)), mean, sd, sd_mean)


def _gamma_by_lag(mean: float, sd: float) -> Floats:
    """Discretise as EpiEstim does (Cori et al. 2013, web appendix 11)."""
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    x = np.arange(-1.0, LONGEST_DAYS + 1)
    cdf_integral = x * _gamma_cdf(x, shape, scale) - (mean - 1) * _gamma_cdf(x, shape + 1, scale)
    return np.maximum(np.diff(cdf_integral, 2), 0)


def _hotz() -> GenerationTime:
    return _from_weights("hotz", [0, 1 / 3, 2 / 3, 1, 1, 1, 0.8, 0.6, 0.4, 0.2])


def _cereda() -> GenerationTime:
    shape, scale = 1.87, 3.57
    return _gamma("cereda", shape * scale, math.sqrt(shape) * scale, _CEREDA_SD_MEAN)


def _seir() -> GenerationTime:
    """A geometric latent period, then a geometric infectious one (Hotz et al., equation 13)."""
    onset, recovery = 1 / 3, 1 / 4
    waited = np.arange(LONGEST_DAYS)
    by_lag = onset * recovery * ((1 - recovery) ** waited - (1 - onset) ** waited)
    variance = (1 - onset) / onset**2 + (1 - recovery) / recovery**2
    weights = _cut("seir", by_lag / (onset - recovery))
    return GenerationTime("seir", weights, 1 / onset + 1 / recovery, math.sqrt(variance))


def _johnson() -> GenerationTime:
    mean, sd = 4.46, 2.63
    cdf = _gamma_cdf(np.arange(14.0), (mean / sd) ** 2, sd**2 / mean)
    return GenerationTime("johnson", _normalised(np.diff(cdf)), mean, sd)


_NAMED = {"hotz": _hotz, "cereda": _cereda, "seir": _seir, "johnson": _johnson}
