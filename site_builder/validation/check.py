"""The rows of ``rt-atlas validate``, and the real data that some of them need.

A study never names an outcome. It calls the function for its kind of row, and only
`paper_figure` and `paper_claim` can give "ok".
"""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from site_builder.sources.model import Source

Outcome = Literal["ok", "FAILED", "not reproduced", "skipped", "own target met", "for comparison"]


class RealData(Protocol):
    """Others' data, as far as they are at hand."""

    @property
    def benchmarks(self) -> Path | None:
        """The folder with published outbreaks in ``r/`` and past releases in ``releases/``."""

    def __call__(self, kind: str, /) -> Source | None:
        """A built-in source as published."""


# A gap beyond both of these is a disagreement with the paper, whatever its reason.
_MOST_LAST_DIGITS, _MOST_SHARE = 2, 0.025


@dataclass(frozen=True)
class Check:
    """A row, made by one of the functions below. Only ``FAILED`` fails the command."""

    quantity: str
    printed: str  # by a paper or a peer; never an expectation of ours
    ours: str
    held_to: str
    outcome: Outcome
    remark: str = ""


@dataclass(frozen=True, eq=False)
class Band:
    """Where a value must lie, ends included. NaN lies nowhere."""

    lowest: ArrayLike
    highest: ArrayLike
    text: str

    def holds(self, values: ArrayLike) -> bool:
        found = np.asarray(values, dtype=np.float64)
        inside = np.greater_equal(found, self.lowest) & np.less_equal(found, self.highest)
        return found.size > 0 and bool(inside.all())


def near(centre: ArrayLike, distance: float) -> Band:
    text = f"{_text(centre, '.8g')} ±{distance:g}" if np.ndim(centre) == 0 else f"±{distance:g}"
    return Band(np.subtract(centre, distance), np.add(centre, distance), text)


def between(lowest: float, highest: float, form: str = "g") -> Band:
    return Band(lowest, highest, f"{lowest:{form}} to {highest:{form}}")


def at_least(lowest: float, form: str = "g") -> Band:
    return Band(lowest, math.inf, f"{lowest:{form}} or more")


def at_most(highest: float) -> Band:
    return Band(-math.inf, highest, f"at most {highest:g}")


def above(limit: float) -> Band:
    return Band(math.nextafter(limit, math.inf), math.inf, f"above {limit:g}")


def under(limit: float) -> Band:
    return Band(-math.inf, math.nextafter(limit, -math.inf), f"under {limit:g}")


@dataclass(frozen=True, eq=False)
class Tolerance:
    """Why a printed figure is less exact than its digits, and by how much on either side."""

    why: str
    distance: ArrayLike
    text: str = ""  # for the table, where the distance differs from number to number


@dataclass(frozen=True)
class Miss:
    """Why we do not get the paper's result, and where ours must lie instead."""

    why: str
    expected: Band


def paper_figure(
    quantity: str,
    ours: ArrayLike,
    printed: str,
    *,
    tolerance: Tolerance | None = None,
    miss: Miss | None = None,
    form: str = ".4g",
) -> Check:
    """Is ok if ``ours`` rounds to ``printed``: a number, or several with commas, as in the paper.

    Otherwise it is not reproduced if ``miss`` foresees our value, and else fails.
    """
    numbers = [Decimal(part) for part in printed.split(",")]
    if np.size(ours) != len(numbers):
        raise ValueError(f"{quantity}: {np.size(ours)} numbers of ours for {printed}")
    values = np.array(numbers, dtype=np.float64)
    last_digit = np.array([10.0 ** int(number.as_tuple().exponent) for number in numbers])
    distance, text, remark = last_digit / 2, "as printed", ""
    if tolerance:
        distance, remark = np.maximum(distance, tolerance.distance), tolerance.why
        text = tolerance.text or f"±{_text(tolerance.distance, 'g')}"
        if (distance > np.maximum(_MOST_LAST_DIGITS * last_digit, _MOST_SHARE * abs(values))).any():
            raise ValueError(f"{quantity}: {text} is too wide to meet {printed}; give a Miss")
    band = Band(values - distance, values + distance, text)
    return _against_paper(quantity, ours, printed, band, miss, form, remark)


def paper_claim(
    quantity: str,
    ours: float,
    words: str,
    meaning: Band,
    *,
    miss: Miss | None = None,
    form: str = ".4g",
) -> Check:
    """Is ok if ``ours`` meets what the paper says in ``words``, which we read as ``meaning``."""
    for number in re.findall(r"\d+(?:\.\d+)?", words):
        if not meaning.holds(float(number)):
            raise ValueError(f"{quantity}: {meaning.text} is no reading of “{words}”; give a Miss")
    return _against_paper(quantity, ours, words, meaning, miss, form)


def not_reproduced(
    quantity: str, ours: ArrayLike, printed: str, miss: Miss, *, form: str = ".4g"
) -> Check:
    """A paper's result that we miss, or could meet only by chance. It fails if ours moves."""
    return _row(quantity, ours, printed, miss.expected, "not reproduced", form, miss.why)


def not_computed(quantity: str, printed: str, why: str) -> Check:
    """A paper's result for which we have no value at all."""
    return Check(quantity, printed, "", "", "not reproduced", why)


def own_target(
    quantity: str, ours: float, target: Band, *, form: str = ".4g", remark: str = ""
) -> Check:
    """Hold ``ours`` to an aim or an expectation of this project, which no paper prints."""
    return _row(quantity, ours, "", target, "own target met", form, remark)


def beside_peer(
    quantity: str, ours: float, peer: str, theirs: float, *, form: str = ".4g", remark: str = ""
) -> Check:
    """Show a peer's stored figure without a verdict. An aim to beat it is an `own_target`."""
    outcome: Outcome = "for comparison" if math.isfinite(ours) else "FAILED"
    return Check(quantity, f"{theirs:{form}} ({peer})", _text(ours, form), "", outcome, remark)


def skipped(quantity: str, source_id: str, printed: str = "") -> Check:
    """A row that needs real data which are not at hand."""
    remark = f"Needs the {source_id} files: pass --mirror, or fill the cache with a build."
    return Check(quantity, printed, "", "", "skipped", remark)


def skipped_benchmark(quantity: str) -> Check:
    """A row that needs others' benchmarks, which are not at hand."""
    return Check(quantity, "", "", "", "skipped", "Needs others' benchmarks: pass --benchmarks.")


def _against_paper(
    quantity: str,
    ours: ArrayLike,
    printed: str,
    band: Band,
    miss: Miss | None,
    form: str,
    remark: str = "",
) -> Check:
    if miss and not band.holds(ours):
        return not_reproduced(quantity, ours, printed, miss, form=form)
    return _row(quantity, ours, printed, band, "ok", form, remark)


def _row(
    quantity: str, ours: ArrayLike, printed: str, band: Band, met: Outcome, form: str, remark: str
) -> Check:
    outcome: Outcome = met if band.holds(ours) else "FAILED"
    return Check(quantity, printed, _text(ours, form), band.text, outcome, remark)


def _text(values: ArrayLike, form: str) -> str:
    return ", ".join(f"{value:{form}}" for value in np.ravel(values))
