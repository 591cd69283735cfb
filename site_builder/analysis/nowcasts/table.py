"""The nowcasts of a user's table as rows, and notes on what was completed."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from site_builder.analysis.model import Dataset, Rules
from site_builder.analysis.nowcasts.replay import nowcasts_on, replaces_incomplete_days
from site_builder.errors import InputError
from site_builder.forecast import LEVELS
from site_builder.nowcast import Nowcast
from site_builder.progress import note
from site_builder.sources.model import Source

COLUMNS = ("as_of", "region", "date", "reported", "quantile", "value")


def nowcast_table(
    source: Source, rules: Rules, as_of: Sequence[date], sum_days: int | None
) -> Iterator[tuple[object, ...]]:
    """The rows of ``COLUMNS``, for each day of ``as_of`` or else for the last release."""
    if not source.release_dates:
        raise InputError(
            "The table does not say when its counts became known, so their delays cannot be "
            "learned. Give --release-column or --report-date-column. Without either, "
            "--incomplete-days makes estimate and forecast leave the last days out."
        )
    if source.weekly and sum_days and sum_days % 7:
        raise InputError(f"--sum-days: found {sum_days}, but the table is weekly. Use 7, 14, ...")
    days = list(dict.fromkeys(as_of)) or [source.release_dates[-1]]
    if min(days) < source.release_dates[0]:
        raise InputError(
            f"--as-of: found {min(days)}, but the first release is of {source.release_dates[0]}. "
            "Choose a later date."
        )
    made = dict(zip(days, nowcasts_on(source, rules, days, sum_days or 1), strict=True))
    young = [
        day for day, each in made.items() if each and not replaces_incomplete_days(source, each)
    ]
    if young:
        note(f"Warning: by {max(young)} there were too few releases to learn the delays well.")
    elif not any(each and each.days.size for each in made.values()):
        note("The releases show no late reports, so all counts are taken as complete.")
    elif sum_days and all(np.isnan(each.reported).all() for each in made.values() if each):
        note(f"Warning: the table has no {sum_days} known days in a row. Give fewer --sum-days.")
    return (row for day, each in made.items() if each for row in _rows(source, day, each))


def _rows(source: Source, as_of: date, made: Nowcast) -> Iterator[tuple[object, ...]]:
    quantiles, levels = made.quantiles(LEVELS), LEVELS.tolist()
    if not (made.reported % 1 > 0).any():  # whole counts stay whole
        quantiles = quantiles.round()
    dates = [str(date.fromordinal(day)) for day in made.days.tolist()]
    when = str(as_of)
    for region, counts, rows in zip(source.regions, made.reported, quantiles, strict=True):
        name = region.name or region.id
        for day, reported, values in zip(dates, counts.tolist(), rows.tolist(), strict=True):
            if not np.isnan(values[0]):
                for level, value in zip(levels, values, strict=True):
                    yield when, name, day, reported, level, value


def note_completed(dataset: Dataset) -> None:
    """Say from when the counts were completed, and by how much the newest ones."""
    source = dataset.source
    firsts, newest = [], []
    for place in source.places:
        completed = dataset.repaired[place.id].nowcast
        if completed and (days := np.flatnonzero(~np.isnan(completed.value))).size:
            firsts.append(place.date_of(days[0]))
            last = days[-1]
            bounds = completed.lo[last], completed.hi[last]
            newest.append((completed.value[last], place.reported[last], bounds, place, last))
    if not newest:
        return
    value, reported, (lo, hi), place, last = max(newest, key=lambda each: each[0])
    where = f"In {place.name}, the" if place.name else "The"
    note(
        f"Reports are still arriving, so a nowcast completes the counts from {min(firsts)} on. "
        f"{where} count for {'the week to ' if source.weekly else ''}{place.date_of(last)} is "
        f"{reported:,.0f} so far, and is expected to reach {value:,.0f} "
        f"(95%: {lo:,.0f} to {hi:,.0f})."
    )
