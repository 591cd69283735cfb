"""What each release of a source said about a region's counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Releases:
    """A row for each count that a release added or changed, in the order of the releases.

    Dates are ordinals. A weekly total is dated by its week's last day, as in ``Region.reported``.
    """

    published: Ints
    day: Ints
    value: Floats  # the whole count, not its change; NaN where it was withdrawn

    def known_on(self, when: date, start: date, days: int) -> Floats:
        """The series of ``days`` days from ``start``, as it stood on ``when``."""
        rows = np.flatnonzero(self.published <= when.toordinal())[::-1]
        offsets, newest = np.unique(self.day[rows] - start.toordinal(), return_index=True)
        inside = (offsets >= 0) & (offsets < days)
        series = np.full(days, np.nan)
        series[offsets[inside]] = self.value[rows[newest[inside]]]
        return series

    def until(self, when: date) -> "Releases":
        return self.keep(self.published <= when.toordinal())

    def keep(self, rows: Bools) -> "Releases":
        return Releases(self.published[rows], self.day[rows], self.value[rows])


def from_steps(
    published: Ints, day: Ints, cases: Floats, rows: Floats, unknown: Floats
) -> Releases:
    """Add up steps in each day's cases, in its number of rows, and in its rows without a number.

    A count is known while it has rows, and all of them hold a number.
    """
    if not day.size:
        return Releases(published, day, cases)
    order = np.lexsort((published, day))
    published, day = published[order], day[order]
    new_day = np.diff(day, prepend=-1) != 0
    day_start = np.flatnonzero(new_day)[np.cumsum(new_day) - 1]
    last = np.append(new_day[1:] | (np.diff(published) != 0), True)

    def so_far(steps: Floats) -> Floats:
        total = np.concatenate([[0.0], np.cumsum(steps[order])])
        within_day: Floats = (total[1:] - total[day_start])[last]
        return within_day

    value = np.where((so_far(rows) > 0) & (so_far(unknown) == 0), so_far(cases), np.nan)
    published, day = published[last], day[last]
    before = _previous(day, value)
    changed = np.flatnonzero((value != before) & ~(np.isnan(value) & np.isnan(before)))
    changed = changed[np.argsort(published[changed], kind="stable")]
    return Releases(published[changed], day[changed], value[changed])


def added_up(parts: Sequence[Releases]) -> Releases:
    """The releases of a sum, to which an unknown part adds nothing."""
    steps = []
    for part in parts:
        order = np.argsort(part.day, kind="stable")
        day, value = part.day[order], part.value[order]
        before = _previous(day, value)
        cases = np.nan_to_num(value) - np.nan_to_num(before)
        steps.append((part.published[order], day, cases, 1.0 * np.isnan(before) - np.isnan(value)))
    published, day, cases, rows = map(np.concatenate, zip(*steps, strict=True))
    return from_steps(published, day, cases, rows, np.zeros(day.size))


def _previous(day: Ints, value: Floats) -> Floats:
    """What each row replaces, where the rows are in the order of days and then of releases."""
    return np.where(np.diff(day, prepend=-1) == 0, np.roll(value, 1), np.nan)
