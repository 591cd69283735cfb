"""Italy, its regions and its provinces, from the Dipartimento della Protezione Civile."""

import re

from site_builder.errors import SourceError
from site_builder.messages import translatable
from site_builder.sources.catalogue import Feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Region, Source
from site_builder.sources.publishers.published import (
    Columns,
    increments,
    inhabitants,
    problems_of,
    source_of,
)
from site_builder.sources.shapes.boundaries import Boundaries, assemble, fetch_shapes
from site_builder.sources.sums import summed

# ISTAT's divisions, with the islands in the south.
_AREAS = {
    "north": (translatable("North"), ("01", "02", "03", "05", "06", "07", "08", "21", "22")),
    "centre": (translatable("Centre"), ("09", "10", "11", "12")),
    "south": (translatable("South"), ("13", "14", "15", "16", "17", "18", "19", "20")),
}
_AREA_OF = {code: area for area, (_, codes) in _AREAS.items() for code in codes}
# Bolzano and Trento report as regions, though many rows file them under Trentino-Alto Adige (04).
_AUTONOMOUS = {"021": "21", "022": "22"}
_ISO_CODES = {
    "01": "21", "02": "23", "03": "25", "05": "34", "06": "36", "07": "42", "08": "45",
    "09": "52", "10": "55", "11": "57", "12": "62", "13": "65", "14": "67", "15": "72",
    "16": "75", "17": "77", "18": "78", "19": "82", "20": "88", "21": "bz", "22": "tn",
}  # fmt: skip
_FIRST_CODE_OF_NO_PLACE = 879  # from here on: cases from outside a region, or not yet assigned


def read(feed: Feed, downloader: Downloader) -> Source:
    people = downloader.fetch(feed.files["population"], _parse_population)
    nation = downloader.fetch(feed.files["nation"], lambda data: _parse_nation(data, people.value))
    regions = downloader.fetch(
        feed.files["regions"], lambda data: _parse_regions(data, people.value)
    )
    provinces = downloader.fetch(feed.files["provinces"], _parse_provinces)
    areas = [
        summed(area, name, "italy", "area", parts)
        for area, (name, _) in _AREAS.items()
        if (parts := [region for region in regions.value if region.parent == area])
    ]
    present = {region.id for region in regions.value}
    within = [province for province in provinces.value if province.parent in present]
    problems = problems_of(people, nation, regions, provinces)
    return source_of(feed, (nation.value, *areas, *regions.value, *within), problems)


def shapes(feed: Feed, source: Source, downloader: Downloader) -> Boundaries:
    provinces = fetch_shapes(feed.files["shapes"], ["prov_istat_code"], downloader)
    pieces = ((feature.text("prov_istat_code"), shape) for feature, shape in provinces)
    return assemble(pieces, source, feed.shapes_credit)


def _parse_population(data: bytes) -> dict[str, float]:
    columns = Columns(data, ["codice_regione"], ["totale_generale"])
    codes, by_age = columns.labels("codice_regione").per_row(), columns.numbers("totale_generale")
    people: dict[str, float] = {}
    for code, number in zip(map(_region_id, codes), by_age, strict=True):
        people[code] = people.get(code, 0) + number
    return people


def _parse_nation(data: bytes, people: dict[str, float]) -> Region:
    columns = Columns(data, ["data"], ["nuovi_positivi", "deceduti"])
    cases = columns.daily("nuovi_positivi", "data")
    return Region(
        "italy",
        translatable("Italy"),
        None,
        "country",
        cases.start,
        cases.series[""],
        population=inhabitants(sum(people.values())),
        deaths=increments(columns.daily("deceduti", "data").series[""]),
        country_code="IT",
        place="it",
    )


def _parse_regions(data: bytes, people: dict[str, float]) -> list[Region]:
    by = "codice_regione"
    columns = Columns(data, ["data", by, "denominazione_regione"], ["nuovi_positivi", "deceduti"])
    cases = columns.daily("nuovi_positivi", "data", by)
    deaths = columns.daily("deceduti", "data", by)
    return [
        Region(
            _region_id(code),
            name,
            _AREA_OF[_region_id(code)],
            "region",
            cases.start,
            cases.series[code],
            population=inhabitants(people.get(_region_id(code))),
            deaths=increments(deaths.series[code]),
            place=f"it-{_ISO_CODES[_region_id(code)]}",
        )
        for code, name in sorted(columns.last_text("denominazione_regione", by).items())
    ]


def _parse_provinces(data: bytes) -> list[Region]:
    by = "codice_provincia"
    text = ["data", by, "denominazione_provincia", "codice_regione"]
    columns = Columns(data, text, ["totale_casi"])
    totals = columns.daily("totale_casi", "data", by)
    regions = columns.last_text("codice_regione", by)
    provinces = []
    for code, name in sorted(columns.last_text("denominazione_provincia", by).items()):
        if not re.fullmatch(r"[0-9]{1,3}", code):
            raise SourceError(f"expected a province's code such as 063, found {code[:40]!r}")
        if int(code) < _FIRST_CODE_OF_NO_PLACE:
            key, new = code.zfill(3), increments(totals.series[code])
            parent = _AUTONOMOUS.get(key) or _region_id(regions[code])
            provinces.append(Region(key, name, parent, "province", totals.start, new))
    return provinces


def _region_id(code: str) -> str:
    if code.zfill(2) not in _AREA_OF:
        raise SourceError(f"expected a region's code such as 03, found {code[:40]!r}")
    return code.zfill(2)
