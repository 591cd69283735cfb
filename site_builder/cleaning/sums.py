"""Add up repaired regions, standing in for those whose counts are unknown."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Floats, Ints
from site_builder.cleaning.ledger import days_of, runs
from site_builder.cleaning.model import Cleaned, Notes, Repair
from site_builder.cleaning.neighbours import mean_between

# Judgements, not fitted. The last two decide only which days of a sum count as repaired.
SHARE_DAYS = 14  # over which a part's share is measured, before its counts end
FADE_DAYS = 56  # over which its stand-in shrinks to nothing
LOOK_BACK = SHARE_DAYS + FADE_DAYS
TOO_MUCH_UNKNOWN = 1 / 3  # of a day's count, from which the sum is unknown
MATERIAL_SPAN = 1.25  # a fifth of the day's count is estimated, or somewhat more of it is spread
MATERIAL_CHANGE = 0.05  # of the count, against the published sum


class Sum:
    """Takes the parts one by one, each as rows of days: one row per version of the series."""

    def __init__(self, rows: int, days: int) -> None:
        # A margin before each row keeps gaps, and the fortnights before them, within their row.
        self._shape = (rows, SHARE_DAYS + days + 1)
        self._total, self._informative, self._estimated = np.zeros((3, rows, days))
        self._any_known = np.zeros((rows, days), np.bool_)
        self._gaps: list[tuple[Ints, Ints, Floats, Notes]] = []

    def add(self, part: Cleaned) -> None:
        unknown = np.isnan(part.cases)
        cases = np.where(unknown, 0.0, part.cases)
        self._total += cases
        self._informative += cases / part.span
        in_part = np.where(part.notes == Repair.PARTS_ESTIMATED, 1 - 1 / part.span, 0)
        self._estimated += cases * np.where(np.isinf(part.span), 1, in_part)
        self._any_known |= ~unknown
        starts, stops = runs(self._flat(unknown, 0) > 0)
        level = mean_between(self._flat(part.cases, np.nan), starts - SHARE_DAYS, starts)
        self._gaps.append(
            (starts, stops, level, self._flat(part.notes, 0)[starts].astype(np.uint8))
        )

    def result(self) -> Cleaned:
        """The sum. A missing part keeps its last share of it, so the rest set the trend."""
        missing, stand_in, reasons = self._missing_shares()
        unknown = (missing >= TOO_MUCH_UNKNOWN) | ~self._any_known
        cases = self._total / np.where(unknown, np.nan, 1 - stand_in)
        with np.errstate(divide="ignore", invalid="ignore"):
            span = cases / self._informative
        span = np.where(unknown, np.inf, np.where(span >= MATERIAL_SPAN, span, 1.0))
        estimated = self._estimated + cases - self._total
        mostly_estimated = 2 * estimated > cases - self._informative
        notes = np.where(mostly_estimated, Repair.PARTS_ESTIMATED, Repair.PARTS_REPAIRED)
        notes = np.where(span > 1, notes, Repair.NONE)
        notes = np.where(unknown, reasons, notes)
        return Cleaned(cases, notes.astype(np.uint8), span)

    def _missing_shares(self) -> tuple[Floats, Floats, Notes]:
        """Each day's missing share, that share once faded, and the largest missing part's note."""
        starts, stops, level, notes = (
            np.concatenate(each) for each in zip(*self._gaps, strict=True)
        )
        total = self._flat(np.where(self._any_known, self._total, np.nan), np.nan)
        whole = mean_between(total, starts - SHARE_DAYS, starts)
        share = np.divide(level, whole, out=np.zeros(level.size), where=level > 0)
        ends = np.where(share > 0, np.minimum(stops, starts + FADE_DAYS), starts)
        days = days_of(starts, ends)
        shares = np.repeat(share, ends - starts)
        fade = 1 - (days - np.repeat(starts, ends - starts)) / FADE_DAYS
        reasons = np.full(total.size, Repair.UNKNOWN, np.uint8)
        for gap in np.argsort(share, kind="stable"):
            if notes[gap]:
                reasons[starts[gap] : stops[gap]] = notes[gap]
        return (
            self._rows(np.bincount(days, shares, total.size)),
            self._rows(np.bincount(days, shares * fade, total.size)),
            self._rows(reasons),
        )

    def _flat(self, values: NDArray[Any], margin: float) -> Floats:
        flat = np.full(self._shape, margin, np.float64)
        flat[:, SHARE_DAYS:-1] = values
        return flat.ravel()

    def _rows(self, flat: NDArray[Any]) -> NDArray[Any]:
        return flat.reshape(self._shape)[:, SHARE_DAYS:-1]


def noting_changes(total: Cleaned, reported: Floats) -> Cleaned:
    """Also note days far from the published sum, as when a part's backlog was taken out."""
    changed = np.abs(total.cases - reported) > MATERIAL_CHANGE * total.cases
    notes = total.notes.copy()
    notes[changed & (notes == Repair.NONE)] = Repair.PARTS_REPAIRED
    return Cleaned(total.cases, notes, total.span)
