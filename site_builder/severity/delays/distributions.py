"""Delays between infection, report, antibodies and death, as weights of days 0, 1, 2, ..."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.delay_spec import DelayReader
from site_builder.errors import InputError

_WEIGHTED_DAYS = 200
_READER = DelayReader(
    "Death delay",
    "Use gamma:MEAN,SD in days (gamma:10,6), the weights of days 0, 1, 2, ... (0.1,0.3,0.6), "
    "or mieskolainen for COVID-19.",
)


@dataclass(frozen=True)
class Delay:
    """A Weibull delay by its mean and sd in days, and the uncertainty of each."""

    mean: float
    sd: float
    mean_uncertainty: float = 0.0
    sd_uncertainty: float = 0.0

    def __post_init__(self) -> None:
        errors = (self.mean_uncertainty, self.sd_uncertainty)
        if not all(0.1 <= days < math.inf for days in (self.mean, self.sd)) or not all(
            0 <= days < _WEIGHTED_DAYS for days in errors
        ):
            raise InputError(
                f"Found a delay of mean {self.mean:g} and sd {self.sd:g} days, uncertain by "
                f"{errors[0]:g} and {errors[1]:g}. Give 0.1 days or more for the first two, "
                f"and 0 to {_WEIGHTED_DAYS} for the others."
            )

    @property
    def shape(self) -> float:
        return float((self.sd / self.mean) ** -1.086)

    @property
    def log_scale(self) -> float:
        return math.log(self.mean) - math.lgamma(1 + 1 / self.shape)

    def weights(self) -> Floats:
        """The density on whole days from 1, as in the paper: at 0 it can be infinite."""
        log_power = self.shape * (np.log(np.arange(1, _WEIGHTED_DAYS)) - self.log_scale)
        log_density = log_power - np.exp(np.minimum(log_power, 700))
        density = np.exp(log_density - log_density.max()) / np.arange(1, _WEIGHTED_DAYS)
        return np.concatenate(([0.0], density / density.sum()))


class FromInfection(NamedTuple):
    """The weights of the delay from infection to each thing that is observed."""

    report: Floats
    antibodies: Floats
    death: Floats


class Delays(NamedTuple):
    """The steps of a disease's course."""

    infection_to_onset: Delay
    onset_to_report: Delay
    onset_to_antibodies: Delay
    report_to_death: Delay

    def from_infection(self) -> FromInfection:
        onset = self.infection_to_onset.weights()
        report = _one_after_another(onset, self.onset_to_report.weights())
        antibodies = _one_after_another(onset, self.onset_to_antibodies.weights())
        death = _one_after_another(report, self.report_to_death.weights())
        return FromInfection(report, antibodies, death)

    def kernels(self) -> FromInfection:
        """The same as `from_infection`, under the name that Mieskolainen et al. use."""
        return self.from_infection()


# Mieskolainen et al. (2020), figure 12.
COVID_DELAYS = Delays(
    infection_to_onset=Delay(5.94, 4.31, 1.0, 1.0),
    onset_to_report=Delay(5.60, 4.20, 1.0, 1.0),
    onset_to_antibodies=Delay(11.2, 4.40, 2.0, 1.0),
    report_to_death=Delay(11.9, 12.7, 2.0, 2.5),
)


def delayed(series: Floats, weights: Floats) -> Floats:
    """The causal convolution, on the days of ``series``."""
    return np.convolve(series, weights[: series.size])[: series.size]


def _one_after_another(first: Floats, second: Floats) -> Floats:
    both = delayed(first, second)
    if both.sum() < 0.5:
        raise InputError(f"The delays add up to over {_WEIGHTED_DAYS} days. Give shorter ones.")
    return both / float(both.sum())


def death_delay(spec: str | ArrayLike) -> Floats:
    """Make the distribution of the time from a case's report to its death.

    Parameters
    ----------
    spec
        ``"gamma:MEAN,SD"`` in days, the weights of days 0, 1, 2, ... (as numbers, or as text with
        commas), or ``"mieskolainen"`` for the COVID-19 delay of Mieskolainen et al. (2020).

    Returns
    -------
    Floats
        ``weights[d]`` is the share of deaths that are reported d days after their case.
    """
    if isinstance(spec, str) and spec.strip().lower() == "mieskolainen":
        return COVID_DELAYS.report_to_death.weights()
    return _READER.from_day_zero(spec)
