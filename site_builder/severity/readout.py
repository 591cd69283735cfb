"""On which day to count the deaths that belong to a survey's infections.

Deaths lag infections by longer than antibodies do. ψ(t, Δt) is the share of infections whose
death would be counted by day t + Δt, over the share that have antibodies on day t. Deaths and
survey match where ψ is 1.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats, Ints, as_daily_counts
from site_builder.errors import InputError
from site_builder.messages import translatable
from site_builder.severity.deconvolution import deconvolve
from site_builder.severity.kernels import COVID_DELAYS, Delay, Delays, Kernels, delayed
from site_builder.severity.model import UndefinedError

Convention = Literal["gaussian", "table8_convention"]
Fitted = Literal["cases", "deaths"]

LEAD_DAYS = 31  # of zeros before the series, in which its first reports were infected
LONGEST_DELAY = 30
_DAYS_AFTER_SURVEY = 90  # later reports say nothing more about the infections before it
_NO_INFECTIONS = translatable("The series implies no infections before the survey.")
_ENDS_EARLY = translatable("The series ends before the deaths that belong to the survey are in.")
_AT_LIMIT = translatable(
    "No delay from 0 to 30 days matches the survey, so the deaths at the nearest are scaled."
)
_CUT_SHORT = translatable("The series ends soon after the survey, so the uncertainty is too small.")


@dataclass(frozen=True, eq=False)
class Epidemic:
    """Daily infections up to an unknown factor. Its arrays start LEAD_DAYS before the series."""

    infections: Floats
    kernels: Kernels
    half_life: float | None = None  # of antibodies, in days

    @property
    def fatal(self) -> Floats:
        """The daily deaths, up to a factor."""
        return delayed(self.infections, self.kernels.death)

    @property
    def seropositive(self) -> Floats:
        ever = delayed(np.cumsum(self.infections), self.kernels.antibodies)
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
        return np.divide(later, positive, out=np.full(later.shape, np.nan), where=positive > 1e-9)


def fit_epidemic(
    reports: Floats,
    kernels: Kernels,
    fitted: Fitted = "cases",
    half_life: float | None = None,
    guess: Epidemic | None = None,
) -> Epidemic:
    kernel = kernels.report if fitted == "cases" else kernels.death
    padded = np.pad(np.nan_to_num(reports), (LEAD_DAYS, 0))
    return Epidemic(deconvolve(padded, kernel, guess and guess.infections), kernels, half_life)


def deaths_after(deaths: Floats, days: Ints, delay: Floats | float) -> float:
    """The mean over the test days of all deaths up to ``delay`` days later; NaN past the data."""
    so_far = np.cumsum(np.nan_to_num(deaths))
    return float(np.interp(days + delay, np.arange(so_far.size), so_far, right=np.nan).mean())


class Match(NamedTuple):
    """Where ψ comes nearest to 1, averaged over the test days."""

    delay: float
    deaths: float
    scaled_deaths: float  # over ψ, which differs from 1 only at a limit
    at_limit: bool
    cut_short: bool  # the data end while ψ is still below 1


def match(psi: Floats, deaths: Floats, days: Ints, convention: Convention = "gaussian") -> Match:
    if np.isnan(psi[:, 0]).any() or not (psi[:, 0] > 0).all():
        raise UndefinedError(_NO_INFECTIONS)
    curves = [row[~np.isnan(row)] for row in psi]
    last = np.array([curve.size - 1 for curve in curves])
    if convention == "gaussian":
        delays = np.array([np.interp(1, curve, np.arange(curve.size)) for curve in curves])
    else:
        delays = np.minimum([np.abs(curve - 1).argmin() + 1.0 for curve in curves], last)
    reached = np.array([np.clip(1, curve[0], curve[-1]) for curve in curves])
    counted = deaths_after(deaths, days, delays)
    cut_short = bool(((reached < 1) & (last < LONGEST_DELAY)).any())
    scaled = counted / float(reached.mean())
    return Match(float(delays.mean()), counted, scaled, bool((reached != 1).any()), cut_short)


@dataclass(frozen=True, eq=False)
class Readout:
    """The deaths that belong to a survey.

    Attributes
    ----------
    deaths, uncertainty
        For a :class:`Survey`. The uncertainty is relative, and comes from that of the delays.
    delay, delay_range
        Days after each test day on which deaths are counted, and its 68% range.
    psi
        By whole days of delay from 0 to 30, the factor by which counting then overstates the
        IFR; NaN past the data.
    note
        A warning, or empty.
    """

    deaths: float
    uncertainty: float
    delay: float
    delay_range: tuple[float, float]
    psi: Floats
    note: str = ""


def correct_for_delay(
    cases: ArrayLike,
    deaths: ArrayLike,
    first_day: int,
    last_day: int,
    *,
    delays: Delays = COVID_DELAYS,
    half_life: float | None = None,
    fitted: Fitted = "cases",
    convention: Convention = "gaussian",
    replicates: int = 300,
    seed: int = 0,
) -> Readout | str:
    """Find the deaths that belong to a survey, from the course of the epidemic around it.

    Parameters
    ----------
    cases, deaths
        New counts on consecutive days from the start of the epidemic. NaN counts as 0.
    first_day, last_day
        The first and last test day, as indices into the series.
    delays
        The course of the disease; by default COVID-19's.
    half_life
        Of antibodies, in days. Without it they never wane.
    fitted
        The series from which infections are reconstructed.
    convention
        ``"table8_convention"`` perturbs the delays as Mieskolainen et al. did for their table 8,
        which understates the uncertainty. Use it only to reproduce that table.
    replicates, seed
        Each replicate redraws the counts and the delays.

    Returns
    -------
    Readout or str
        The result, or the reason why there is none.
    """
    reported, died = as_daily_counts(cases), as_daily_counts(deaths, "deaths")
    if not 0 <= first_day <= last_day < died.size == reported.size:
        raise InputError(
            f"Found test days {first_day} to {last_day}, {reported.size} days of cases and "
            f"{died.size} of deaths. Give two series of one length that hold the test days."
        )
    if half_life is not None and not 1 <= half_life < math.inf:
        raise InputError(f"half_life: found {half_life:g}. Give 1 day or more, or leave it out.")
    if replicates < 1:
        raise InputError(f"replicates: found {replicates}. Give 1 or more, such as 300.")
    days = np.arange(first_day, last_day + 1)
    reports = np.nan_to_num(reported if fitted == "cases" else died)
    reports = reports[: last_day + 1 + _DAYS_AFTER_SURVEY]
    if not reports[: last_day + 1].any():
        return _NO_INFECTIONS
    central = fit_epidemic(reports, delays.kernels(), fitted, half_life)
    random = np.random.default_rng(abs(seed))

    def replicate() -> Floats:
        kernels = _perturbed(delays, convention, random)
        fit = fit_epidemic(random.poisson(reports) * 1.0, kernels, fitted, half_life, central)
        if convention == "table8_convention":
            return Epidemic(fit.infections, _perturbed(delays, convention, random), half_life).psi(
                days
            )
        return fit.psi(days)

    try:
        draws = np.array([replicate() for _ in range(replicates)])
        return _summarise(central.psi(days), draws, died, days, convention)
    except UndefinedError as reason:
        return str(reason)


def _perturbed(delays: Delays, convention: Convention, random: np.random.Generator) -> Kernels:
    shape = (len(delays), 2)
    errors = random.standard_normal(shape) if convention == "gaussian" else random.random(shape)
    moved = (
        Delay(max(d.mean + d.mean_uncertainty * a, 0.1), max(d.sd + d.sd_uncertainty * b, 0.1))
        for d, (a, b) in zip(delays, errors, strict=True)
    )
    return Delays(*moved).kernels()


def _summarise(
    psi: Floats, draws: Floats, deaths: Floats, days: Ints, convention: Convention
) -> Readout:
    # With very few cases, a replicate may draw none before the survey.
    draws = draws[np.isfinite(draws[:, :, 0]).all(axis=1)]
    if not draws.size:
        raise UndefinedError(_NO_INFECTIONS)
    middle, early, late = (
        match(curves, deaths, days, convention) for curves in np.percentile(draws, (50, 84, 16), 0)
    )
    if middle.cut_short:
        raise UndefinedError(_ENDS_EARLY)
    counted, *others = (
        found.scaled_deaths if middle.at_limit else found.deaths for found in (middle, early, late)
    )
    uncertainty = sum(abs(other - counted) for other in others) / (2 * counted) if counted else 0.0
    note = _AT_LIMIT if middle.at_limit else _CUT_SHORT if late.cut_short else ""
    return Readout(
        counted, uncertainty, middle.delay, (early.delay, late.delay), psi.mean(axis=0), note
    )
