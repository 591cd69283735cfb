"""The arrays that the rules work on, and runs of days within them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.model import Notes, Repair
from site_builder.jit import kernel

# No rule looks further than this from a day of a series.
MARGIN = 36


@dataclass(frozen=True, eq=False)
class Ledger:
    """One or more series laid end to end, with a margin of unknown days around each.

    The margins spare the rules all checks of bounds, and let one pass repair the hundreds of
    versions of a series that a backtest needs.
    """

    cases: Floats
    notes: Notes
    span: Floats
    inside: Bools  # False in the margins
    sure: Bools  # zeros that must stay
    block: Ints  # on the first of the days that share a report, their number; elsewhere 0
    stops: Ints  # where each series ends

    @classmethod
    def of(cls, reported: Floats, sure: Bools, excluded: Bools, cuts: Sequence[slice]) -> "Ledger":
        """Lay out the given stretches of a series."""
        stops = np.cumsum([cut.stop - cut.start + MARGIN for cut in cuts], dtype=np.int64)
        usable = np.where(excluded, np.nan, reported)
        notes = np.where(np.isnan(usable), Repair.UNKNOWN, Repair.NONE).astype(np.uint8)
        notes[excluded] = Repair.EXCLUDED

        def laid_out(values: NDArray[Any], between: float) -> NDArray[Any]:
            pieces = [np.full(MARGIN, between, values.dtype)] * (2 * len(cuts) + 1)
            pieces[1::2] = [values[cut] for cut in cuts]
            return np.concatenate(pieces)

        cases = laid_out(usable, np.nan)
        return cls(
            cases,
            laid_out(notes, Repair.NONE),
            np.ones(cases.size),
            laid_out(np.ones(usable.size, np.bool_), False),
            laid_out(sure & (usable == 0), False),
            np.zeros(cases.size, np.int64),
            stops,
        )

    def discard(self, starts: Ints, stops: Ints, note: Repair) -> None:
        """Make runs of days unknown. A day keeps the note of an error that it held."""
        days = days_of(starts, stops)
        self.cases[days], self.span[days], self.block[days] = np.nan, np.inf, 0
        self.notes[self.without_errors(days) if note == Repair.UNKNOWN else days] = note

    def without_errors(self, days: Ints) -> Ints:
        """Leave out the days that held a negative count, or the one that it took back."""
        notes = self.notes[days]
        return np.asarray(days[(notes != Repair.BOUNCE) & (notes != Repair.REVISION)])


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Where each run of True starts and stops (exclusively). ``mask`` is False at both ends."""
    edges = np.flatnonzero(mask[1:] != mask[:-1]) + 1
    return edges[::2].copy(), edges[1::2].copy()


@kernel
def days_of(starts: Ints, stops: Ints) -> Ints:
    """All the days of some runs, in order."""
    count = 0
    for run in range(starts.size):
        count += max(stops[run] - starts[run], 0)
    days, count = np.empty(count, np.int64), 0
    for run in range(starts.size):
        for day in range(starts[run], stops[run]):
            days[count] = day
            count += 1
    return days


def sum_per_run(values: Floats, lengths: Ints) -> Floats:
    """Add up values that are laid out as `days_of` gives their days."""
    owners = np.repeat(np.arange(lengths.size), lengths)
    return np.bincount(owners, values, lengths.size).astype(np.float64)
