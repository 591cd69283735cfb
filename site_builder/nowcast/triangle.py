"""The reporting triangle: the last days or weeks of every region, release after release."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.nowcast.faults import Faults

# Counts older than this are taken as complete, unless ``max_delay`` is longer.
_USUAL_REACH = {1: 56, 7: 12}  # by the days in a period


@dataclass(frozen=True, eq=False)
class Rows:
    """Each count that a release added or changed, in the order of the releases."""

    published: Ints  # like ``day``, a number of days from any fixed date
    day: Ints
    value: Floats
    region: Ints
    regions: int
    step: int  # the days in a period: 1, or 7 for weekly totals


@dataclass(frozen=True, eq=False)
class Release:
    """One release. Arrays have a row per region and a column per delay, so the newest is first."""

    published: int
    period: int  # the day or week at delay 0, counted in periods
    last_day: int  # of that period
    first_delay: int  # the shortest at which any release has had a count
    counts: Floats
    before: Floats  # the same days or weeks in the release before
    settled: Floats  # like ``counts``, but without the changes after ``max_delay``
    faulty: Bools  # the counts whose change since the release before teaches nothing


def reach(step: int, max_delay: int | None) -> int:
    """The delay, in periods, at which a count is taken as complete."""
    return _USUAL_REACH[step] if max_delay is None else max_delay // step


def releases(rows: Rows, published: Ints, max_delay: int | None, width: int) -> Iterator[Release]:
    """The ``width`` newest periods as they stood on each of the days ``published``."""
    step, complete_at = rows.step, reach(rows.step, max_delay)
    judged = max(_USUAL_REACH[step], complete_at + 1)
    weekday = int(rows.day[0]) % step
    first = min(int(rows.day.min()), int(published[0])) // step - width - 2
    columns = rows.day // step - first
    table = np.full((rows.regions, int(published[-1]) // step - first + 1), np.nan)
    settled, faults = table.copy(), Faults(step)
    faulty = np.zeros((rows.regions, judged), np.bool_)

    stops = np.searchsorted(rows.published, published, side="right").tolist()
    newest, now, shortest_lag, first_delay = width, 0, np.inf, width
    for day, start, stop in zip(published.tolist(), [0, *stops], stops, strict=False):
        today = (day - weekday) // step - first
        new = start + np.flatnonzero(columns[start:stop] < table.shape[1])
        region, column, value = rows.region[new], columns[new], rows.value[new]
        newest = int(column[(column <= today) & ~np.isnan(value)].max(initial=newest))
        # A week's delay runs from its first release, on whichever weekday that was seen.
        lag = day - weekday - (newest + first) * step
        shortest_lag = min(shortest_lag, lag)
        earlier, now = now, max(now, today if step == 1 else newest + int(lag - shortest_lag) // 7)
        first_delay = min(first_delay, now - newest)

        window = slice(now, now - width, -1)
        before = table[:, window].copy()
        still_open = (earlier - column < complete_at) | np.isnan(settled[region, column])
        still_open |= np.all(faulty, axis=1)[region]  # or a fault would outlast its correction
        table[region, column] = value
        settled[region[still_open], column[still_open]] = value[still_open]
        counts = table[:, window].copy()
        faulty = faults.find(before[:, :judged], counts[:, :judged], now - earlier)
        yield Release(
            day,
            now + first,
            (now + first) * step + weekday,
            first_delay,
            counts,
            before,
            settled[:, window].copy(),
            faulty,
        )
