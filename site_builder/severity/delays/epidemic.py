"""The infections behind a series of reports, and the bias ψ of a survey among them.

Deaths lag infections by longer than antibodies do. ψ(t, Δt) is the share of infections whose
death would be counted by day t + Δt, over the share that have antibodies on day t. Deaths and
survey match where ψ is 1.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.severity.delays.deconvolution import deconvolve
from site_builder.severity.delays.distributions import FromInfection, delayed

Fitted = Literal["cases", "deaths"]

LEAD_DAYS = 31  # of zeros before the series, in which its first reports were infected
LONGEST_DELAY = 30
_DAYS_BEFORE_SURVEY = 120  # earlier infections have run their course, so their timing is moot
_DAYS_AFTER_SURVEY = (90, 30, 14, 7, 3, 0)
_CHECKED_DAYS = 7
_MOST_MISFIT = 0.08


@dataclass(frozen=True, eq=False)
class Epidemic:
    """Daily infections up to an unknown factor. Its arrays start LEAD_DAYS before the series."""

    infections: Floats
    delays: FromInfection
    half_life: float | None = None  # of antibodies, in days

    @property
    def fatal(self) -> Floats:
        """The daily deaths, up to a factor."""
        return delayed(self.infections, self.delays.death)

    @property
    def seropositive(self) -> Floats:
        ever = delayed(np.cumsum(self.infections), self.delays.antibodies)
        if self.half_life is None:
            return ever
        # Normalised over the whole tail, as many people lose antibodies only after the data end.
        kept = 0.5 ** (1 / self.half_life)
        return ever - delayed(ever, np.append(0.0, (1 - kept) * kept ** np.arange(ever.size)))

    def psi(self, days: Ints) -> Floats:
        """By day of the series and delay from 0 to 30; NaN where undefined or past the data."""
        dead = np.append(np.cumsum(self.fatal), np.full(LONGEST_DELAY, np.nan))
        positive = self.seropositive[days + LEAD_DAYS, None]
        later = dead[days[:, None] + LEAD_DAYS + np.arange(LONGEST_DELAY + 1)]
        psi = np.full(later.shape, np.nan)
        np.divide(later, positive, out=psi, where=positive > 1e-9)
        return psi


@dataclass(frozen=True)
class Reconstruction:
    """How infections are worked out from reports."""

    fitted: Fitted = "cases"
    half_life: float | None = None
    settled_days: int = 0  # so many opening reports are only moved back by the mean delay

    def weights(self, delays: FromInfection) -> Floats:
        return delays.report if self.fitted == "cases" else delays.death

    def fit(
        self, reports: Floats, delays: FromInfection, guess: Epidemic | None = None
    ) -> Epidemic:
        weights, settled = self.weights(delays), self.settled_days
        recent = np.pad(np.nan_to_num(reports[settled:]), (LEAD_DAYS, 0))
        start = None if guess is None else guess.infections[settled:]
        infections = np.pad(deconvolve(recent, weights, start), (settled, 0))
        first = max(LEAD_DAYS - round(float(np.arange(weights.size) @ weights)), 0)
        infections[first : first + settled] += reports[:settled]
        return Epidemic(infections, delays, self.half_life)


def settled_days(first_day: int) -> int:
    """Deconvolving years of reports in every replicate would take minutes."""
    return max(first_day - _DAYS_BEFORE_SURVEY, 0)


def fit_around(
    reports: Floats, days: Ints, delays: FromInfection, reconstruction: Reconstruction
) -> Epidemic:
    """Fit as many days after the survey as leave the fit true to the reports around it.

    Least squares follows the largest counts. A far larger wave after the survey is smoothed back
    over it, and can put the corrected rate off by a factor of two or more.
    """
    last_day, weights = int(days[-1]), reconstruction.weights(delays)
    checked = slice(max(last_day - _CHECKED_DAYS, 0), last_day + _CHECKED_DAYS + 1)
    for after in _DAYS_AFTER_SURVEY:
        used = reports[: last_day + 1 + after]
        epidemic = reconstruction.fit(used, delays)
        fitted = np.cumsum(delayed(epidemic.infections, weights))[LEAD_DAYS:][checked]
        reported = np.cumsum(used)[checked]
        if (np.abs(fitted - reported) <= _MOST_MISFIT * reported + 2 * np.sqrt(reported + 1)).all():
            break
    return epidemic
