"""The public functions, which check their arrays and hand them to the replay."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Ints, as_daily_counts
from site_builder.errors import InputError
from site_builder.nowcast.model import Nowcast
from site_builder.nowcast.replay import ReplaySettings, replay
from site_builder.nowcast.triangle import Rows

_LONGEST_DAYS = 366  # of a delay or a sum
_LONGEST_SPAN_DAYS = 100 * 366


def nowcast(
    published: ArrayLike,
    day: ArrayLike,
    value: ArrayLike,
    region: ArrayLike | None = None,
    *,
    weekly: bool = False,
    max_delay: int | None = None,
    completeness: Sequence[float] = (),
    sum_days: int = 1,
) -> Nowcast:
    """Complete the last counts of the latest release, from how those of earlier ones changed.

    Parameters
    ----------
    published, day, value
        A row for each count of each release, or only for those that it changed: the release's
        day, the count's day (a week's last day), and the whole count, NaN if withdrawn. Days are
        dates, or whole numbers. The result has dates as days since 1970-01-01.
    region
        Each row's region, numbered from 0. Regions learn from each other.
    weekly
        Whether the counts are weekly totals.
    max_delay
        The days after which a count is complete. It is learned if not given.
    completeness
        The share of their final counts that the newest days or weeks usually have, the newest
        first. It gives way to what is learned within a few releases.
    sum_days
        Nowcast the sums of so many days, each dated by its last.
    """
    rows, settings = _checked(
        published, day, value, region, weekly, max_delay, completeness, sum_days
    )
    releases = np.unique(rows.published)
    return next(replay(rows, releases, releases[-1:], settings))


def nowcasts(
    published: ArrayLike,
    day: ArrayLike,
    value: ArrayLike,
    region: ArrayLike | None = None,
    *,
    weekly: bool = False,
    max_delay: int | None = None,
    completeness: Sequence[float] = (),
    sum_days: int = 1,
) -> Iterator[Nowcast]:
    """The `nowcast` of every release in turn, each from what was known on its day."""
    rows, settings = _checked(
        published, day, value, region, weekly, max_delay, completeness, sum_days
    )
    releases = np.unique(rows.published)
    return replay(rows, releases, releases, settings)


def _checked(
    published: ArrayLike,
    day: ArrayLike,
    value: ArrayLike,
    region: ArrayLike | None,
    weekly: bool,
    max_delay: int | None,
    completeness: Sequence[float],
    sum_days: int,
) -> tuple[Rows, ReplaySettings]:
    counts, step = as_daily_counts(value, "value"), 7 if weekly else 1
    if not counts.size:
        raise InputError("value: found no counts. Give a row for each count of each release.")
    releases, days = _days(published, "published", counts.size), _days(day, "day", counts.size)
    if np.ptp(np.append(releases, days)) > _LONGEST_SPAN_DAYS:
        raise InputError("published, day: they lie over 100 years apart. Count both from one date.")
    if (days > releases + step - 1).any():
        row = int((days > releases + step - 1).argmax())
        raise InputError(
            f"day[{row}]: it is later than its release. Are the two arguments swapped?"
        )
    if np.unique(days % step).size > 1:
        raise InputError(
            "day: weekly totals must all end on one weekday. Use each week's last day."
        )
    regions = np.zeros(counts.size, np.int64) if region is None else np.asarray(region)
    if (
        regions.shape != counts.shape
        or regions.dtype.kind not in "iu"
        or not (0 <= regions.min() <= regions.max() < counts.size)
    ):
        raise InputError(
            "region: expected a whole number for each value, counted from 0. "
            "numpy.unique(names, return_inverse=True) numbers names."
        )
    if max_delay is not None and max_delay not in range(_LONGEST_DAYS):
        raise InputError(f"max_delay: expected 0 to 365 whole days, found {max_delay!r}.")
    if sum_days != 1 and sum_days not in range(step, _LONGEST_DAYS, step):
        unit = "weeks, such as 14" if weekly else "days, from 1 to 365"
        raise InputError(f"sum_days: expected whole {unit}, found {sum_days!r}.")
    shares = as_daily_counts(completeness, "completeness")
    if not (shares > 0).all():
        raise InputError("completeness: expected shares above 0, such as (0.9, 0.96).")
    order = np.argsort(releases, kind="stable")
    columns = releases[order], days[order], counts[order], regions[order].astype(np.int64)
    settings = ReplaySettings(
        None if max_delay is None else int(max_delay),
        shares.tolist(),
        max(int(sum_days) // step, 1),
    )
    return Rows(*columns, int(regions.max()) + 1, step), settings


def _days(given: ArrayLike, name: str, size: int) -> Ints:
    days = np.asarray(given)
    if days.shape != (size,):
        raise InputError(f"{name}: expected a day for each of {size} values, found {days.shape}.")
    if days.dtype.kind in "iu":
        return days.astype(np.int64)
    try:
        dates = days.astype("datetime64[D]")
    except (TypeError, ValueError):
        dates = None
    if dates is None or days.dtype.kind == "f" or np.isnat(dates).any():
        raise InputError(f"{name}: expected dates such as 2026-01-31, or whole numbers of days.")
    return dates.astype(np.int64)
