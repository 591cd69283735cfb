"""Correcting a survey's positives for a test's false positives and false negatives."""

import math
from dataclasses import dataclass

from site_builder.errors import InputError
from site_builder.messages import translatable
from site_builder.severity.model import NO_POSITIVES, check_count

_ALL_FALSE = translatable("The positives are no more than the test's false positives would give.")
_TOO_MANY = translatable("There are more positives than a test of this sensitivity could find.")


@dataclass(frozen=True)
class Assay:
    """A test's sensitivity and specificity, and the standard error of each, as fractions."""

    sensitivity: float
    specificity: float
    sensitivity_sd: float = 0.0
    specificity_sd: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value <= 1:
                raise InputError(
                    f"{name}: found {value:g}. Give a fraction from 0 to 1, as 0.95 for 95%."
                )
        if self.youden < 1e-9:
            raise InputError(
                f"A test with sensitivity {self.sensitivity:g} and specificity "
                f"{self.specificity:g} is no better than chance. Their sum must be above 1."
            )

    @property
    def youden(self) -> float:
        return self.sensitivity + self.specificity - 1


# What the tables of Mieskolainen et al. rest on; their table 4 prints these rounded.
COVID_ASSAY = Assay(0.89244, 0.99406, sensitivity_sd=0.02183, specificity_sd=0.0014)


@dataclass(frozen=True)
class Prevalence:
    """The share infected, which is never clipped, and its standard error.

    ``positives`` and ``uncertainty`` are for a :class:`Survey`. Where the prevalence is
    impossible, they are 0 and ``note`` says why.
    """

    value: float
    sd: float
    positives: int = 0
    uncertainty: float = 0.0  # relative, and beyond the counting error
    note: str = ""


def true_prevalence(
    positives: int, tested: int, assay: Assay, *, already_corrected: bool = False
) -> Prevalence:
    """Correct a survey's positives for test errors (Rogan and Gladen's estimator).

    Parameters
    ----------
    positives, tested
        The survey's counts.
    assay
        The test.
    already_corrected
        The survey's authors did so. The count then stays, and only its uncertainty is found.

    Returns
    -------
    Prevalence
    """
    check_count("positives", positives, "tested", tested)
    share, false_share = positives / tested, 1 - assay.specificity
    if already_corrected:
        value, raw = share, share * assay.youden + false_share
    else:
        value, raw = (share - false_share) / assay.youden, share
    sd = math.hypot(
        _counting_error(round(raw * tested), tested),
        (1 - value) * assay.specificity_sd,
        value * assay.sensitivity_sd,
    )
    sd /= assay.youden
    if value > 1 + 1e-12:
        return Prevalence(value, sd, note=_TOO_MANY)
    corrected = round(value * tested)
    if corrected <= 0:
        return Prevalence(value, sd, note=_ALL_FALSE if positives else NO_POSITIVES)
    # The posterior has the counting error already, so it must not enter twice.
    extra = math.sqrt(max(0.0, sd**2 - _counting_error(corrected, tested) ** 2))
    return Prevalence(value, sd, corrected, extra / value)


def _counting_error(k: int, n: int) -> float:
    """Half the width of Wilson's interval at z = 1."""
    return math.sqrt(k * (n - k) / n + 1 / 4) / (n + 1)
