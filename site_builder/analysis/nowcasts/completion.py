"""A nowcast, laid on each region's own days."""

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.analysis.model import Completed
from site_builder.arrays import Floats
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


class Completer:
    """Applies one release's nowcast to the regions, which are its rows."""

    def __init__(self, nowcast: Nowcast, weekly: bool) -> None:
        self._nowcast, self._step = nowcast, 7 if weekly else 1
        self._bounds, self._doubt = nowcast.quantiles([0.025, 0.975]), nowcast.doubt

    def complete(self, row: int, start: date, reported: Floats) -> Completion | None:
        """Complete a series that begins on ``start``. None if it has no incomplete count."""
        made = self._nowcast
        days = made.days - start.toordinal()
        open_ = np.flatnonzero((days >= 0) & (days < reported.size) & ~np.isnan(made.median[row]))
        open_ = open_[reported[days[open_]] >= 0]
        # A week that was still running on the day of the release has no nowcast.
        running = max(start.toordinal() + reported.size - 1 - made.published, 0)
        if not open_.size and not running:
            return None
        usable_days = max(reported.size - math.ceil(running / self._step) * self._step, 0)
        usable = np.flatnonzero(~made.vague[row, open_]).max(initial=-1) + 1
        if usable < open_.size:
            usable_days = max(int(days[open_[usable]]) - self._step + 1, 0)

        at = days[open_]
        completed, doubt = reported.copy(), np.zeros(reported.size)
        completed[at] = made.median[row, open_]
        # A sum may get these days from its parts, so those that are left out have their doubt too.
        covered = np.maximum(days[open_, None] - np.arange(self._step), 0)
        doubt[covered] = self._doubt[row, open_, None]
        shown = np.full((3, reported.size), np.nan)
        shown[0, at], shown[1:, at] = completed[at], self._bounds[row, open_].T
        return Completion(completed, doubt, usable_days, Completed(*shown))
