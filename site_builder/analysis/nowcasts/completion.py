"""A nowcast, laid on each region's own days."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.analysis.model import Completed
from site_builder.arrays import Bools, Floats, Ints
from site_builder.nowcast import Nowcast


@dataclass(frozen=True, eq=False)
class Completion:
    """One region's series with its last counts completed."""

    reported: Floats  # laid out like ``Region.reported``
    doubt: Floats  # as in ``Counts``
    usable_days: int  # the days after these are too incomplete to say anything
    shown: Completed

    def matching(self, cases: Floats, weekly: bool) -> "Completion":
        """A sum's nowcast, moved to the ``cases`` that its repaired parts add up to."""
        total = np.convolve(cases, np.ones(7 if weekly else 1))[: cases.size]
        shown = self.shown
        move = total - shown.value
        return replace(
            self,
            shown=Completed(shown.value + move, np.maximum(shown.lo + move, 0), shown.hi + move),
        )


@dataclass(frozen=True, eq=False)
class Completions:
    """Like ``Completion``, with a row for each release."""

    reported: Floats
    doubt: Floats
    usable_days: Ints
    cells: tuple[Ints, Ints]  # the release and the day of each count that was completed
    bounds: Floats  # of their 95% intervals, a row each


class Completer:
    """Applies the nowcasts of one or more releases to the regions, which are their rows."""

    def __init__(self, nowcasts: Sequence[Nowcast], weekly: bool) -> None:
        self._step = 7 if weekly else 1
        self._published = np.array([each.published for each in nowcasts])
        # By region, release and day. Releases with fewer days are filled up with unknown ones.
        shape = len(nowcasts[0].median), len(nowcasts), max(1, *(n.days.size for n in nowcasts))
        self._days = np.zeros(shape[1:], np.int64)
        self._median, self._doubt = np.full((2, *shape), np.nan)
        self._bounds = np.full((*shape, 2), np.nan)
        self._vague: Bools = np.zeros(shape, np.bool_)
        for release, made in enumerate(nowcasts):
            own = np.s_[:, release, : made.days.size]
            self._days[own[1:]], self._median[own] = made.days, made.median
            self._doubt[own], self._vague[own] = made.doubt, made.vague
            self._bounds[own] = made.quantiles([0.025, 0.975])

    def complete(self, row: int, start: date, reported: Floats) -> Completion | None:
        """Complete the only release's series. None if it has no incomplete count."""
        made = self.complete_each(row, start, reported[None])
        days, usable_days = made.cells[1], int(made.usable_days[0])
        if not days.size and usable_days == reported.size:
            return None
        shown = np.full((3, reported.size), np.nan)
        shown[0, days], shown[1:, days] = made.reported[made.cells], made.bounds.T
        return Completion(made.reported[0], made.doubt[0], usable_days, Completed(*shown))

    def complete_each(self, row: int, start: date, reported: Floats) -> Completions:
        """Complete a series that begins on ``start``, and has a row for each release."""
        size, step = reported.shape[1], self._step
        days = self._days - start.toordinal()
        open_ = (days >= 0) & (days < size) & ~np.isnan(self._median[row])
        open_[open_] = reported[open_.nonzero()[0], days[open_]] >= 0
        # A week that was still running on the day of the release has no nowcast.
        running = np.maximum(start.toordinal() + size - 1 - self._published, 0)
        usable_days = size + -running // step * step
        # The counts after the last one that is not vague are left out.
        kept = np.logical_or.accumulate((open_ & ~self._vague[row])[:, ::-1], axis=1)[:, ::-1]
        first_vague = np.where(open_ & ~kept, days, size).min(axis=1)
        usable_days = np.where(first_vague < size, first_vague - step + 1, usable_days)

        cells = release, day = open_.nonzero()[0], days[open_]
        completed, doubt = reported.copy(), np.zeros(reported.shape)
        completed[cells] = self._median[row][open_]
        # A sum may get these days from its parts, so those that are left out have their doubt too.
        covered = np.maximum(day[:, None] - np.arange(step), 0)
        doubt[release[:, None], covered] = self._doubt[row][open_][:, None]
        bounds = self._bounds[row][open_]
        return Completions(completed, doubt, np.maximum(usable_days, 0), cells, bounds)
