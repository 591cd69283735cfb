"""Germany, its states and its districts, from the Robert Koch Institute."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.errors import SourceError
from site_builder.messages import translatable
from site_builder.progress import note
from site_builder.sources.catalogue import Feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Event, Kind, Region, Source, on_calendar
from site_builder.sources.places import find_place, placed
from site_builder.sources.publishers.published import (
    Columns,
    Daily,
    inhabitants,
    problems_of,
    source_of,
)
from site_builder.sources.shapes.boundaries import (
    GERMAN_PROPERTIES,
    Boundaries,
    assemble,
    fetch_shapes,
)
from site_builder.sources.shapes.geojson import read_features
from site_builder.sources.sums import summed

# A row holds what was reported on the day before its date, in the file of deaths as well.
_DAYS_LATE = 1
_ALL_AGES = "00+"
_BERLIN = "11000"
_NO_PLACES = ("17000", "u")  # cases of no known district, which the nation's own file counts
_MERGED = {"16056": "16063"}  # Eisenach joined the Wartburgkreis in 2021
_CITY_TITLES = ("Kreisfreie Stadt", "Stadtkreis")
_STATES = {
    "01": "Schleswig-Holstein",
    "02": "Hamburg",
    "03": "Niedersachsen",
    "04": "Bremen",
    "05": "Nordrhein-Westfalen",
    "06": "Hessen",
    "07": "Rheinland-Pfalz",
    "08": "Baden-Württemberg",
    "09": "Bayern",
    "10": "Saarland",
    "11": "Berlin",
    "12": "Brandenburg",
    "13": "Mecklenburg-Vorpommern",
    "14": "Sachsen",
    "15": "Sachsen-Anhalt",
    "16": "Thüringen",
}
# Hotz et al. (2020), Table 1.
_MEASURES = Event(
    date(2020, 3, 13), date(2020, 3, 25), translatable("Closures and contact restrictions begin")
)

_Names = dict[str, tuple[str, Kind]]


@dataclass(frozen=True)
class _Cases:
    new: Daily
    population: dict[str, float]


def read(feed: Feed, downloader: Downloader) -> Source:
    nation = downloader.fetch(feed.files["nation"], _parse_nation)
    deaths = downloader.fetch(feed.files["deaths"], _parse_deaths)
    local = downloader.fetch(feed.files["districts"], _parse_districts)
    names = _names(feed.files["shapes"], downloader)
    districts = _districts(local.value, names)
    states = [
        placed(summed(code, name, "germany", "state", parts), find_place(code, "de"))
        for code, name in _STATES.items()
        if (parts := [district for district in districts if district.parent == code])
    ]
    regions = (_germany(nation.value, deaths.value), *states, *districts)
    source = source_of(feed, regions, problems_of(nation, deaths, local))
    missing = _missing(feed.files["districts"], districts, names)
    return replace(source, events=(_MEASURES,), problems=source.problems + missing)


def shapes(feed: Feed, source: Source, downloader: Downloader) -> Boundaries:
    districts = fetch_shapes(feed.files["shapes"], GERMAN_PROPERTIES, downloader)
    pieces = ((district_id(feature.text("ARS")), shape) for feature, shape in districts)
    return assemble(pieces, source, feed.shapes_credit)


def district_id(code: str) -> str:
    """The district that an official key belongs to today. Berlin's boroughs are one district."""
    code = code.zfill(5)
    return _BERLIN if code.startswith("11") else _MERGED.get(code, code)


def _parse_cases(data: bytes, by: str) -> _Cases:
    columns = Columns(data, ["Meldedatum", by], ["Faelle_neu", "Bevoelkerung"])
    new = columns.daily("Faelle_neu", "Meldedatum", by, _DAYS_LATE)
    return _Cases(new, columns.last_number("Bevoelkerung", by))


def _parse_nation(data: bytes) -> _Cases:
    cases = _parse_cases(data, "Altersgruppe")
    if _ALL_AGES not in cases.population:
        raise SourceError(f"no row has the age group {_ALL_AGES!r}")
    return cases


def _parse_districts(data: bytes) -> _Cases:
    cases = _parse_cases(data, "Landkreis_id")
    for code in _NO_PLACES:
        cases.population.pop(code, None)
    for code in cases.population:
        if not re.fullmatch(r"(0?[1-9]|1[0-6])[0-9]{3}", code):
            raise SourceError(f"expected a district's key such as 09162, found {code[:40]!r}")
    return cases


def _parse_deaths(data: bytes) -> Daily:
    columns = Columns(data, ["Berichtsdatum"], ["Todesfaelle_neu"])
    return columns.daily("Todesfaelle_neu", "Berichtsdatum", days_late=_DAYS_LATE)


def _parse_names(data: bytes) -> _Names:
    return {
        feature.text("ARS"): (
            feature.text("GEN"),
            "city" if feature.text("BEZ") in _CITY_TITLES else "district",
        )
        for feature in read_features(data, needs=GERMAN_PROPERTIES)
    }


def _names(url: str, downloader: Downloader) -> _Names:
    """RKI's files hold no names. Those of the boundary file never change, so no copy is stale."""
    try:
        return downloader.fetch(url, _parse_names, rows=len).value
    except SourceError as error:
        note(f"Warning: German districts go by their official keys in this build. {error}")
        return {}


def _germany(cases: _Cases, deaths: Daily) -> Region:
    start, reported = cases.new.start, cases.new.series[_ALL_AGES]
    return Region(
        "germany",
        translatable("Germany"),
        None,
        "country",
        start,
        reported,
        population=inhabitants(cases.population[_ALL_AGES]),
        deaths=on_calendar(deaths.series[""], deaths.start, start, reported.size),
        country_code="DE",
        place="de",
    )


def _districts(cases: _Cases, names: _Names) -> list[Region]:
    members: dict[str, list[str]] = {}
    for code in cases.population:
        members.setdefault(district_id(code), []).append(code)
    if _BERLIN in cases.population:  # its boroughs, if they are there too, would count twice
        members[_BERLIN] = [_BERLIN]
    districts = []
    for key, codes in sorted(members.items()):
        name, kind = names.get(key, (f"{_STATES[key[:2]]} {key}", "district"))
        reported = np.sum([cases.new.series[code] for code in codes], axis=0)
        population = inhabitants(sum(cases.population[code] for code in codes))
        districts.append(Region(key, name, key[:2], kind, cases.new.start, reported, population))
    return districts


def _missing(url: str, districts: list[Region], names: _Names) -> tuple[str, ...]:
    """A few lost districts pass the test for shrunk files, but leave their states too small."""
    absent = sorted(names.keys() - _MERGED.keys() - {district.id for district in districts})
    if not absent:
        return ()
    problem = (
        f"{url} lacks {len(absent)} of the districts, such as {names[absent[0]][0]} "
        f"({absent[0]}). Their states are summed without them."
    )
    note(f"Warning: {problem}")
    return (problem,)
