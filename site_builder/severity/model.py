"""One survey's counts, and an interval that may be undefined for a reason."""

import math
from dataclasses import dataclass
from numbers import Real

from scipy.special import ndtri

from site_builder.errors import InputError
from site_builder.messages import translatable

MOST_PEOPLE = 10**10
NO_POSITIVES = translatable("Nobody tested positive, so there are no infections to divide by.")
NO_DEATHS = translatable("This method needs at least one death.")
NO_SPREAD = translatable("With everyone counted, this method sees no uncertainty at all.")
BELOW_ZERO = translatable("The lower end is below 0, which no rate can be.")
ABOVE_ONE = translatable("The upper end is above 100%, which no rate can be.")
TOO_MANY_DEATHS = translatable("There are more deaths than infections. Check the counts.")


class UndefinedError(Exception):
    """Valid counts for which a method has no answer. Public functions return it as a reason."""


@dataclass(frozen=True)
class Survey:
    """Deaths in a population, and positives in a random sample of it.

    Attributes
    ----------
    deaths
        Up to the survey, or a set time after it. An average over several days may be fractional.
    population, positives, tested
        Whole numbers. ``positives`` are already corrected for test errors.
    deaths_uncertainty, positives_uncertainty
        Systematic errors as fractions of the count, which only posteriors take into account.
    """

    deaths: float
    population: int
    positives: int
    tested: int
    deaths_uncertainty: float = 0.0
    positives_uncertainty: float = 0.0

    def __post_init__(self) -> None:
        check_count("deaths", self.deaths, "population", self.population, whole=False)
        check_count("positives", self.positives, "tested", self.tested)
        for name in ("deaths_uncertainty", "positives_uncertainty"):
            if not 0 <= getattr(self, name) < math.inf:
                raise InputError(
                    f"{name}: found {getattr(self, name)}. Give a fraction of 0 or more, "
                    "such as 0.1 for ±10%."
                )

    @property
    def prevalence(self) -> float:
        return self.positives / self.tested

    @property
    def ifr(self) -> float | None:
        """The death rate over the prevalence; None without positives."""
        return self.deaths / self.population / self.prevalence if self.positives else None


def check_count(name: str, count: float, of: str, total: float, *, whole: bool = True) -> None:
    """Refuse a ``count`` that cannot be a part of ``total``."""
    for label, value, least, is_whole in ((of, total, 1, True), (name, count, 0, whole)):
        in_range = isinstance(value, Real) and least <= value <= MOST_PEOPLE
        if not in_range or (is_whole and value % 1):
            found = f"{value:.12g}" if isinstance(value, float) else repr(value)
            number = "whole number" if is_whole else "number"
            raise InputError(
                f"{label}: found {found}. Give a {number} from {least} to {MOST_PEOPLE:,}."
            )
    if count > total:
        raise InputError(
            f"{name} ({count:,.12g}) cannot exceed {of} ({total:,.12g}). "
            "Check whether the two are swapped."
        )


@dataclass(frozen=True)
class Interval:
    """An estimate and its ends, as fractions. What is undefined is None, and ``note`` says why.

    Ends outside 0 to 1 are kept, and ``note`` says so.
    """

    estimate: float | None
    lo: float | None = None
    hi: float | None = None
    note: str = ""


def flagged(estimate: float, lo: float, hi: float) -> Interval:
    if estimate > 1:
        note = TOO_MANY_DEATHS
    elif lo < 0:
        note = BELOW_ZERO
    elif hi > 1:
        note = ABOVE_ONE
    else:
        note = ""
    return Interval(float(estimate), float(lo), float(hi), note)


def check_level(level: float) -> None:
    if not 0.01 <= level <= 0.999999:
        raise InputError(f"level: found {level:g}. Give a fraction from 0.01 to 0.999999, as 0.95.")


def z_score(level: float) -> float:
    return float(ndtri((1 + level) / 2))
