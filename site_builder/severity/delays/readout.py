"""On which day to count the deaths that belong to a survey's infections."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats, Ints, as_daily_counts
from site_builder.errors import InputError
from site_builder.severity.delays.distributions import COVID_DELAYS, Delay, Delays, FromInfection
from site_builder.severity.delays.epidemic import (
    LEAD_DAYS,
    LONGEST_DELAY,
    Fitted,
    Reconstruction,
    fit_around,
    settled_days,
)
from site_builder.severity.model import UndefinedError

Convention = Literal["gaussian", "table8_convention"]

SHOWN_DELAYS = (0, 7, 14, 21)  # the fixed delays that the paper advises showing
_NO_INFECTIONS = "The series implies no infections before the survey."
_AT_LIMIT = (
    "For some or all test days no delay from 0 to 30 days removes the bias, so the deaths at the "
    "nearest one are divided by what remains of it."
)
_ENDS_EARLY = "The series ends before all of the survey's deaths are in, so they are scaled up."
_RISES_STEEPLY = (
    "Later counts are too high to be fitted together with those around the survey, so they are "
    "left out and the deaths are scaled up."
)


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
        IFR; NaN past the days that were fitted.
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
    for name, value, kind in (("fitted", fitted, Fitted), ("convention", convention, Convention)):
        if value not in get_args(kind):
            raise InputError(f"{name}: found {value!r}. Give one of {get_args(kind)}.")
    days = np.arange(first_day, last_day + 1)
    reports = np.nan_to_num(reported if fitted == "cases" else died)
    if not reports[: last_day + 1].any():
        return _NO_INFECTIONS
    reconstruction = Reconstruction(fitted, half_life, settled_days(first_day))
    central = fit_around(reports, days, delays.from_infection(), reconstruction)
    used = reports[: central.infections.size - LEAD_DAYS]
    random = np.random.default_rng(abs(seed))

    def replicate(errors: Floats) -> Floats:
        redrawn = random.poisson(used).astype(np.float64)
        fit = reconstruction.fit(redrawn, _perturbed(delays, errors[0]), central)
        if convention == "table8_convention":  # it draws the delays anew for ψ
            fit = replace(fit, delays=_perturbed(delays, errors[1]))
        return fit.psi(days)

    draws = np.array([replicate(errors) for errors in _errors(convention, replicates, random)])
    try:
        middle, early, late = _matches(draws, died, days, convention)
    except UndefinedError as reason:
        return str(reason)
    counted, *others = (
        found.scaled_deaths if middle.at_limit or found.cut_short else found.deaths
        for found in (middle, early, late)
    )
    uncertainty = sum(abs(other - counted) for other in others) / (2 * counted) if counted else 0.0
    note = _AT_LIMIT * middle.at_limit
    if middle.cut_short:
        note = _ENDS_EARLY if used.size == reports.size else _RISES_STEEPLY
    psi = central.psi(days).mean(axis=0)
    return Readout(counted, uncertainty, middle.delay, (early.delay, late.delay), psi, note)


def _errors(convention: Convention, replicates: int, random: np.random.Generator) -> Floats:
    """For each replicate, two sets of errors of every delay's mean and sd, in uncertainties."""
    shape = (2, len(Delays._fields), 2)
    if convention == "table8_convention":
        return random.random((replicates, *shape))
    # In mirrored pairs, so that the median hardly depends on the seed.
    half = random.standard_normal(((replicates + 1) // 2, *shape))
    return np.concatenate((half, -half))[:replicates]


def _perturbed(delays: Delays, errors: Floats) -> FromInfection:
    moved = (
        Delay(max(d.mean + d.mean_uncertainty * a, 0.1), max(d.sd + d.sd_uncertainty * b, 0.1))
        for d, (a, b) in zip(delays, errors, strict=True)
    )
    return Delays(*moved).from_infection()


def _matches(draws: Floats, deaths: Floats, days: Ints, convention: Convention) -> list[Match]:
    """The central, early and late match: a higher ψ reaches 1 sooner."""
    # With very few cases, a replicate may draw none before the survey.
    draws = draws[np.isfinite(draws[:, :, 0]).all(axis=1)]
    if not draws.size:
        raise UndefinedError(_NO_INFECTIONS)
    return [match(psi, deaths, days, convention) for psi in np.percentile(draws, (50, 84, 16), 0)]
