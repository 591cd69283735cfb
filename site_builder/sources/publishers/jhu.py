"""The world's countries, provinces and territories, from Johns Hopkins University's CSSE."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np

from site_builder.arrays import Floats
from site_builder.errors import SourceError
from site_builder.messages import translatable
from site_builder.sources.fetch.download import GITHUB, Downloader
from site_builder.sources.model import Kind, Region, Source, on_calendar
from site_builder.sources.publishers.published import (
    Columns,
    header,
    increments,
    inhabitants,
    problems_of,
)
from site_builder.sources.sums import summed

_FILES = f"{GITHUB}CSSEGISandData/COVID-19/master/csse_covid_19_data/"
CASES_URL = f"{_FILES}csse_covid_19_time_series/time_series_covid19_confirmed_global.csv"
DEATHS_URL = f"{_FILES}csse_covid_19_time_series/time_series_covid19_deaths_global.csv"
LOOKUP_URL = f"{_FILES}UID_ISO_FIPS_LookUp_Table.csv"

_NO_PLACES = {
    "Diamond Princess",
    "Grand Princess",
    "MS Zaandam",
    "Repatriated Travellers",
    "Summer Olympics 2020",
    "Unknown",
    "Winter Olympics 2022",
}
_USUAL_NAMES = {
    "Burma": "Myanmar",
    "Cote d'Ivoire": "Côte d'Ivoire",
    "Curacao": "Curaçao",
    "Korea, North": "North Korea",
    "Korea, South": "South Korea",
    "Reunion": "Réunion",
    "Taiwan*": "Taiwan",
    "US": "United States",
}
# Places that were added late, and that older copies of the look-up table lack.
_LATE_CODES = {
    "Korea, North": "KP",
    "Nauru": "NR",
    "Niue": "NU",
    "Pitcairn Islands": "PN",
    "Tuvalu": "TV",
}

_Key = tuple[str, str]  # country, and province or ""


@dataclass(frozen=True)
class _Series:
    start: date
    new: dict[_Key, Floats]


@dataclass(frozen=True)
class _Facts:
    code: str | None = None
    population: int | None = None


def read(downloader: Downloader) -> Source:
    # The files grow sideways, so one that has lost days counts as shrunk too.
    cases = downloader.fetch(CASES_URL, _parse_series, rows=_place_days)
    deaths = downloader.fetch(DEATHS_URL, _parse_series, rows=_place_days)
    lookup = downloader.fetch(LOOKUP_URL, _parse_lookup)
    countries, within, world_parts = [], [], []
    for name in sorted({country for country, _ in cases.value.new} - _NO_PLACES):
        country, inner = _country(name, cases.value, deaths.value, lookup.value)
        countries.append(country)
        within += inner
        # A country's own row leaves its territories out.
        world_parts += [country] if country.parts else [country, *inner]
    world = summed("world", translatable("World"), None, "world", world_parts)
    problems = problems_of(cases, deaths, lookup)
    return Source(
        id="jhu",
        name=translatable("COVID-19 worldwide"),
        credit="Johns Hopkins University CSSE, CC BY 4.0",
        status="stale" if problems else "archive",
        regions=(world, *countries, *within),
        url="https://github.com/CSSEGISandData/COVID-19",
        problems=problems,
    )


def _parse_series(data: bytes) -> _Series:
    headings = header(data)[4:]
    try:
        days = [datetime.strptime(heading, "%m/%d/%y").toordinal() for heading in headings]
    except ValueError as error:
        raise SourceError(f"expected dates such as 1/22/20 in the header ({error})") from None
    if not days or (np.diff(days) != 1).any():
        raise SourceError("expected a column for each day, in order")
    columns = Columns(data, ["Country/Region", "Province/State"], headings)
    keys = _keys(columns, "Country/Region", "Province/State")
    if len({_slug(*key) for key in keys}) < len(keys) or not all(_slug(key[0]) for key in keys):
        raise SourceError("expected one row for each place, found a repeated or nameless one")
    totals = np.column_stack([columns.numbers(heading) for heading in headings])
    return _Series(date.fromordinal(days[0]), dict(zip(keys, map(increments, totals), strict=True)))


def _place_days(series: _Series) -> int:
    return sum(new.size for new in series.new.values())


def _parse_lookup(data: bytes) -> dict[_Key, _Facts]:
    columns = Columns(data, ["Country_Region", "Province_State", "Admin2", "iso2"], ["Population"])
    rows = zip(
        _keys(columns, "Country_Region", "Province_State"),
        columns.labels("Admin2").per_row(),
        columns.labels("iso2").per_row(),
        columns.numbers("Population"),
        strict=True,
    )
    return {
        key: _Facts(code or None, inhabitants(people))
        for key, county, code, people in rows
        if not county
    }


def _keys(columns: Columns, country: str, province: str) -> list[_Key]:
    countries, provinces = columns.labels(country).per_row(), columns.labels(province).per_row()
    return list(zip(countries, provinces, strict=True))


def _slug(*names: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", " ".join(names).lower()))


def _country(
    name: str, cases: _Series, deaths: _Series, lookup: dict[_Key, _Facts]
) -> tuple[Region, list[Region]]:
    """A country and what lies within it. One without a row of its own is a sum of provinces."""
    own = lookup.get((name, ""), _Facts())

    def row(province: str, kind: Kind) -> Region:
        key, label = (name, province), province or name
        facts = lookup.get(key, _Facts(_LATE_CODES.get(label)))
        reported, died = cases.new[key], deaths.new.get(key)
        if died is not None:
            died = on_calendar(died, deaths.start, cases.start, reported.size)
        return Region(
            _slug(*key),
            _USUAL_NAMES.get(label, label),
            _slug(name) if province else "world",
            kind,
            cases.start,
            reported,
            population=facts.population,
            deaths=died,
            listed=label not in _NO_PLACES,
            country_code=None if province and facts.code == own.code else facts.code,
        )

    inner = sorted(province for country, province in cases.new if country == name and province)
    if (name, "") in cases.new:
        return row("", "country"), [row(territory, "territory") for territory in inner]
    provinces = [row(province, "province") for province in inner]
    total = summed(_slug(name), _USUAL_NAMES.get(name, name), "world", "country", provinces)
    population = own.population or total.population
    return replace(total, population=population, country_code=own.code), provinces
