"""The arrays that the rules work on, and runs of days within them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.model import Notes, Repair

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
        size = int(stops[-1]) + MARGIN
        usable = np.where(excluded, np.nan, reported)
        notes = np.where(np.isnan(usable), Repair.UNKNOWN, Repair.NONE)
        notes[excluded] = Repair.EXCLUDED
        sure = sure & (usable == 0)
        ledger = cls(
            np.full(size, np.nan),
            np.zeros(size, np.uint8),
            np.ones(size),
            np.zeros(size, np.bool_),
            np.zeros(size, np.bool_),
            np.zeros(size, np.int64),
            stops,
        )
        for cut, stop in zip(cuts, stops.tolist(), strict=True):
            place = slice(stop - cut.stop + cut.start, stop)
            ledger.cases[place], ledger.notes[place] = usable[cut], notes[cut]
            ledger.inside[place], ledger.sure[place] = True, sure[cut]
        return ledger

    def discard(self, starts: Ints, stops: Ints, note: Repair) -> None:
        """Make runs of days unknown. A day keeps the note of an error that it held."""
        days = days_of(starts, stops)
        self.cases[days], self.span[days], self.block[days] = np.nan, np.inf, 0
        errors = np.isin(self.notes[days], (Repair.BOUNCE, Repair.REVISION))
        self.notes[days if note != Repair.UNKNOWN else days[~errors]] = note


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Where each run of True starts and stops (exclusively). ``mask`` is False at both ends."""
    edges = np.flatnonzero(mask[1:] != mask[:-1]) + 1
    return edges[::2].copy(), edges[1::2].copy()


def days_of(starts: Ints, stops: Ints) -> Ints:
    """All the days of some runs, in order."""
    lengths = stops - starts
    days: Ints = np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    return days


def sum_per_run(values: Floats, lengths: Ints) -> Floats:
    """Add up values that are laid out as `days_of` gives their days."""
    owners = np.repeat(np.arange(lengths.size), lengths)
    return np.bincount(owners, values, lengths.size).astype(np.float64)
