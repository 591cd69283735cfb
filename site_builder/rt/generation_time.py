"""Generation times: how transmission is spread over the days after infection."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.delay_spec import LONGEST_DAYS, SHORTEST_DAYS, DelayReader, Gamma
from site_builder.errors import InputError

_READER = DelayReader(
    "Generation time",
    "Use gamma:MEAN,SD in days (gamma:4.7,2.9), the weights of days 1, 2, ... (0.2,0.5,0.3), "
    "or one of hotz, cereda, seir and johnson.",
)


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

    ``sd_mean`` is the uncertainty of the mean in days; it widens the growth methods' intervals.
    """
    made = spec if isinstance(spec, GenerationTime) else _parse(spec)
    if sd_mean is None:
        return made
    if not 0 <= sd_mean < math.inf:
        raise InputError(f"sd_mean: expected 0 or more days, found {sd_mean}. Leave it out for 0.")
    return GenerationTime(made.name, made.weights, made.mean, made.sd, sd_mean)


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
    """Discretise as EpiEstim does (Cori et al. 2013, web appendix 11)."""
    if not (1 < mean < LONGEST_DAYS and SHORTEST_DAYS <= sd < LONGEST_DAYS):
        raise _READER.refusal(
            name, f"the mean must be above 1 day and the sd above 0, both under {LONGEST_DAYS}"
        )
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    x = np.arange(-1.0, LONGEST_DAYS + 1)
    cdf_integral = x * _gamma_cdf(x, shape, scale) - (mean - 1) * _gamma_cdf(x, shape + 1, scale)
    by_lag = np.maximum(np.diff(cdf_integral, 2), 0)
    return GenerationTime(name, _cut(name, by_lag), mean, sd, sd_mean)


def _hotz() -> GenerationTime:
    return _from_weights("hotz", [0, 1 / 3, 2 / 3, 1, 1, 1, 0.8, 0.6, 0.4, 0.2])


def _cereda() -> GenerationTime:
    shape, scale = 1.87, 3.57
    return _gamma("cereda", shape * scale, math.sqrt(shape) * scale, sd_mean=1.9)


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
