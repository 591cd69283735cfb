"""The public holidays of a source's regions, on which fewer cases are reported."""

from datetime import date
from functools import cache

import numpy as np

from site_builder.analysis.model import Dataset
from site_builder.arrays import Bools
from site_builder.errors import InputError
from site_builder.sources.model import Region, Source
from site_builder.spelling import nearest

Holidays = str | tuple[date, ...] | None  # a calendar such as DE-BY, dates, or each region's own


def holiday_days(dataset: Dataset, region: Region, days: int | None = None) -> Bools:
    """A truth value for each of the region's days, or for ``days`` days from its start."""
    size = region.reported.size if days is None else days
    marked = np.zeros(size, np.bool_)
    for holiday in holiday_dates(dataset, region, region.date_of(size).year):
        if 0 <= (day := region.day_of(holiday)) < size:
            marked[day] = True
    return marked


def holiday_dates(dataset: Dataset, region: Region, last_year: int) -> tuple[date, ...]:
    chosen = dataset.rules.holidays
    if isinstance(chosen, tuple):
        return chosen
    code = calendar_of(dataset.source, region, chosen)
    return _in_years(code, range(region.start.year, last_year + 1)) if code else ()


def calendar_of(source: Source, region: Region, chosen: str | None) -> str | None:
    """The code of the region or of the nearest one around it, unless ``chosen`` says otherwise."""
    around = region
    while not (around.place or around.country_code) and around.parent:
        around = source.by_id[around.parent]
    own = (around.place or around.country_code or "").upper()
    if chosen and not own.startswith(f"{chosen.upper()}-"):
        return chosen.upper()
    return own or None


def check_calendar(code: str) -> None:
    """Refuse a code that the user gave and that has no calendar."""
    import holidays  # slow to import, and most commands need none

    known = holidays.list_supported_countries()
    country, _, subdivision = code.upper().partition("-")
    if country in known and (not subdivision or subdivision in known[country]):
        return
    near = [f"{country}-{each}" for each in known.get(country, ())] or list(known)
    raise InputError(
        f"found no calendar for {code!r}. The nearest is {nearest(code.upper(), near)!r}. Give a "
        "country or subdivision such as DE or DE-BY, or dates such as 2025-12-25."
    )


@cache
def _in_years(code: str, years: range) -> tuple[date, ...]:
    """A subdivision without a calendar of its own has its country's."""
    import holidays

    country, _, subdivision = code.partition("-")
    try:
        calendar = holidays.country_holidays(country, subdivision or None, years)
    except NotImplementedError:
        return _in_years(country, years) if subdivision else ()
    days = set(calendar)
    for year in years:
        if date(year, 12, 25) in days:  # the two eves are working days in law, but not in practice
            days |= {date(year, 12, 24), date(year, 12, 31)}
    return tuple(sorted(days))
