"""The world's countries, provinces and territories, from Johns Hopkins University's CSSE."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np
import shapely

from site_builder.arrays import Floats
from site_builder.errors import SourceError
from site_builder.messages import translatable
from site_builder.sources.catalogue import Feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Kind, Region, Source, on_calendar
from site_builder.sources.publishers.published import (
    Columns,
    header,
    increments,
    inhabitants,
    problems_of,
    source_of,
)
from site_builder.sources.shapes.boundaries import Boundaries, assemble, fetch_shapes
from site_builder.sources.sums import summed

# By ADM0_A3: Natural Earth gives France and Norway no ISO code, and JHU counts Puerto Rico with
# the United States and has one row for all of Somalia.
_COUNTRY_CODES = {"FRA": "FR", "NOR": "NO", "PRI": "US", "SOL": "SO"}
# Land that JHU counts elsewhere than Natural Earth draws it: French Guiana, and Crimea.
_COUNTED_UNDER = {"GF": shapely.Point(-53, 4), "UA": shapely.Point(34.2, 45.2)}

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


def read(feed: Feed, downloader: Downloader) -> Source:
    # The files grow sideways, so one that has lost days counts as shrunk too.
    cases = downloader.fetch(feed.files["cases"], _parse_series, rows=_place_days)
    deaths = downloader.fetch(feed.files["deaths"], _parse_series, rows=_place_days)
    lookup = downloader.fetch(feed.files["lookup"], _parse_lookup)
    countries, within, world_parts = [], [], []
    for name in sorted({country for country, _ in cases.value.new} - _NO_PLACES):
        country, inner = _country(name, cases.value, deaths.value, lookup.value)
        countries.append(country)
        within += inner
        # A country's own row leaves its territories out.
        world_parts += [country] if country.parts else [country, *inner]
    world = summed("world", translatable("World"), None, "world", world_parts)
    problems = problems_of(cases, deaths, lookup)
    regions = (
        replace(region, place=region.country_code.lower() if region.country_code else None)
        for region in (world, *countries, *within)
    )
    return source_of(feed, tuple(regions), problems)


def shapes(feed: Feed, source: Source, downloader: Downloader) -> Boundaries:
    ids = {region.country_code: region.id for region in source.places if region.country_code}
    pieces = []
    for feature, shape in fetch_shapes(feed.files["shapes"], ["ADM0_A3", "ISO_A2"], downloader):
        code = _COUNTRY_CODES.get(feature.text("ADM0_A3"), feature.text("ISO_A2"))
        for land in shapely.get_parts(shape):
            moved = (other for other, point in _COUNTED_UNDER.items() if land.contains(point))
            pieces.append((ids.get(next(moved, code)), land))
    return assemble(pieces, source, feed.shapes_credit)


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
