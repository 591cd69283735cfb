"""The delay-corrected case fatality ratio, day by day. It is not an infection fatality rate."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats, as_daily_counts
from site_builder.errors import InputError
from site_builder.severity.delays.distributions import death_delay, delayed

WINDOW_DAYS = 28
FEWEST_DEATHS = 10
_FEWEST_KNOWN_DAYS = 21
_FEWEST_BATCHES = 2.0  # deaths over their dispersion, which is what they are worth as a count
_LARGEST_REPORT = 0.75  # about the share of a window's deaths that one day may hold
_MOST_GUESSED = 0.1  # the share of the denominator that may rest on unknown cases
_LONGEST_SILENCE_DAYS = 13  # a longer run of zeros means that nobody died
_DISPERSION_DAYS = 56
_DISPERSION_DEGREES = 7  # about what eight weeks of overlapping comparisons are worth
_REPLICATES = 10_000
_TABULATED_COUNTS = np.geomspace(_FEWEST_BATCHES, 1e9, 36)


@dataclass(frozen=True, eq=False)
class FatalityRatio:
    """Deaths per reported case and the 95% interval, one value per day; NaN where withheld."""

    ratio: Floats
    lo: Floats
    hi: Floats


def case_fatality_ratio(
    cases: ArrayLike, deaths: ArrayLike, delay: str | ArrayLike = "mieskolainen", seed: int = 0
) -> FatalityRatio:
    """Divide the last 28 days' deaths by the cases whose outcome fell due in those days.

    Parameters
    ----------
    cases, deaths
        New counts on the same consecutive days; NaN where unknown.
    delay
        From report to death: ``"gamma:MEAN,SD"`` in days, the weights of days 0, 1, 2, ..., or
        ``"mieskolainen"`` for COVID-19.
    seed
        For the bootstrap. Its draws are kept, so many regions are fastest with one seed.

    Returns
    -------
    FatalityRatio
        Withheld where the window has fewer than 10 deaths, where they came in one batch, where
        they outnumber the cases, and where too much is unknown. The interval is a parametric
        bootstrap that allows for the scatter of deaths from week to week, but not for an error
        in ``delay``.
    """
    reported, died = as_daily_counts(cases), as_daily_counts(deaths, "deaths")
    weights = death_delay(delay)
    if reported.size != died.size:
        raise InputError(
            f"Found {reported.size} days of cases and {died.size} of deaths. "
            "Give both for the same days, with NaN where one is unknown."
        )
    result = FatalityRatio(*np.full((3, died.size), np.nan))
    if np.isnan(reported).all():
        return result
    due = _cases_due(reported, weights)
    known = ~np.isnan(due + died)
    died = np.where(known, died, 0.0)
    due = _until_reported(np.where(known, due, 0.0), died)
    recent_deaths, recent_due = _trailing(died, WINDOW_DAYS), _trailing(due, WINDOW_DAYS)
    dispersion = _dispersion(died, due)
    shown = (
        known
        & (_trailing(known.astype(np.float64), WINDOW_DAYS) >= _FEWEST_KNOWN_DAYS)
        & (recent_deaths >= np.maximum(FEWEST_DEATHS - 1e-6, _FEWEST_BATCHES * dispersion))
        & (_trailing(died**2, WINDOW_DAYS) < (_LARGEST_REPORT * recent_deaths) ** 2)
        & (recent_deaths <= recent_due)
    )
    ratio = recent_deaths[shown] / recent_due[shown]
    lower, upper = _interval_factors(recent_deaths[shown], dispersion[shown], seed)
    result.ratio[shown] = ratio
    result.lo[shown] = ratio * lower
    result.hi[shown] = np.minimum(ratio * upper, 1.0)
    return result


def _trailing(values: Floats, days: int) -> Floats:
    return delayed(values, np.ones(days))


def _cases_due(cases: Floats, weights: Floats) -> Floats:
    """Each day's deaths if every case were fatal; NaN where unknown cases would matter.

    A series may begin in the middle of an epidemic, so the days before it are unknown too.
    """
    days, unknown = np.arange(cases.size), np.isnan(cases)
    filled = np.interp(days, days[~unknown], cases[~unknown])
    opening_level = cases[~unknown][:7].mean()
    filled[: unknown.argmin()] = opening_level
    earlier = opening_level * np.maximum(1 - delayed(np.ones(cases.size), weights), 0)
    due = delayed(filled, weights) + earlier
    guessed = delayed(filled * unknown, weights) + earlier if unknown.any() else earlier
    return np.where(guessed <= _MOST_GUESSED * due, due, np.nan)


def _until_reported(due: Floats, deaths: Floats) -> Floats:
    """Hold back what fell due on days without a report, as those days' deaths are held back."""
    days = np.arange(due.size)
    last_report = np.maximum.accumulate(np.where(deaths > 0, days, -1))
    settled = np.maximum(last_report, days - _LONGEST_SILENCE_DAYS)
    so_far = np.concatenate(([0.0], np.cumsum(due)))
    return np.asarray(np.diff(so_far[settled + 1], prepend=0.0))


def _dispersion(deaths: Floats, due: Floats) -> Floats:
    """The variance of deaths over their mean, from how each fortnight's split between its weeks.

    Whole weeks cancel the weekday pattern, and neighbouring ones a slow change of the ratio.
    """
    both_deaths, both_due = _trailing(deaths, 14), _trailing(due, 14)
    share = _divide(_trailing(due, 7), both_due)
    variance = both_deaths * share * (1 - share)
    telling = variance > 0.2
    surprise = (_trailing(deaths, 7) - both_deaths * share) ** 2
    scores = _divide(surprise, variance * telling)

    def mean_score(days: int) -> Floats:
        return _divide(_trailing(scores, days), _trailing(telling.astype(np.float64), days))

    # A batch within the window must not be averaged away by the calm weeks before it.
    return np.maximum(mean_score(_DISPERSION_DAYS), mean_score(WINDOW_DAYS))


def _divide(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(above.size), where=below > 0)


def _interval_factors(deaths: Floats, dispersion: Floats, seed: int) -> tuple[Floats, Floats]:
    """The ends over the estimate. However smooth deaths look, they vary as much as a count."""

    def ends(counts: Floats, degrees: int | None) -> list[Floats]:
        logs, table = np.log(counts), _bootstrap(degrees, seed)
        return [1 + np.interp(logs, np.log(_TABULATED_COUNTS), e) / np.sqrt(counts) for e in table]

    plain = ends(deaths, None)
    scattered = ends(deaths / np.maximum(dispersion, 1e-3), _DISPERSION_DEGREES)
    return np.minimum(plain[0], scattered[0]), np.maximum(plain[1], scattered[1])


@functools.lru_cache(maxsize=8)
def _bootstrap(degrees: int | None, seed: int) -> Floats:
    """The 95% range of replicated counts, in standard deviations from each tabulated count.

    A replicate draws the dispersion's error, if it was estimated, and then the count. Its law
    depends on deaths over dispersion alone, so one table serves every day of every region.
    """
    random = np.random.default_rng(abs(seed))
    error = degrees / random.chisquare(degrees, _REPLICATES) if degrees else np.ones(_REPLICATES)
    counts = _TABULATED_COUNTS[:, None]
    replicates = error * random.standard_gamma(counts / error + 0.5)
    return np.quantile((replicates - counts) / np.sqrt(counts), (0.025, 0.975), axis=1)
