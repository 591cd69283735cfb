"""The list of places that the search field looks through."""

import json
from collections.abc import Sequence
from datetime import date

from site_builder.analysis.places.directory import Place
from site_builder.analysis.results import Results
from site_builder.render.kit.language import CODES, Language, language
from site_builder.render.kit.page import Frame
from site_builder.render.kit.words.grammar import disease_title, place_name
from site_builder.render.kit.words.wording import kind_of, shown_trend, trend_words
from site_builder.sources.model import Region, Source

# Further names that people search for, beyond those that the pages show in any language.
_EXONYMS = {
    "Bayern": ("Bavaria", "Baviera"),
    "Berlin": ("Berlino",),
    "Brandenburg": ("Brandeburgo",),
    "Braunschweig": ("Brunswick",),
    "Dresden": ("Dresda",),
    "Frankfurt am Main": ("Francoforte",),
    "Hamburg": ("Amburgo",),
    "Hessen": ("Hesse", "Assia"),
    "Köln": ("Cologne", "Colonia"),
    "Leipzig": ("Lipsia",),
    "München": ("Munich", "Monaco di Baviera"),
    "Niedersachsen": ("Lower Saxony", "Bassa Sassonia"),
    "Nordrhein-Westfalen": ("NRW", "North Rhine-Westphalia", "Renania Settentrionale-Vestfalia"),
    "Nürnberg": ("Nuremberg", "Norimberga"),
    "Region Hannover": ("Hanover",),
    "Rheinland-Pfalz": ("Rhineland-Palatinate", "Renania-Palatinato"),
    "Sachsen": ("Saxony", "Sassonia"),
    "Sachsen-Anhalt": ("Saxony-Anhalt", "Sassonia-Anhalt"),
    "Stuttgart": ("Stoccarda",),
    "Thüringen": ("Thuringia", "Turingia"),
    "Bolzano": ("Bozen", "Südtirol", "South Tyrol", "Alto Adige"),
    "Firenze": ("Florence", "Florenz"),
    "Genova": ("Genoa", "Genua"),
    "Lazio": ("Latium",),
    "Lombardia": ("Lombardy", "Lombardei"),
    "Milano": ("Milan", "Mailand"),
    "Napoli": ("Naples", "Neapel"),
    "Piemonte": ("Piedmont",),
    "Puglia": ("Apulia", "Apulien"),
    "Roma": ("Rome",),
    "Sardegna": ("Sardinia", "Sardinien"),
    "Sicilia": ("Sicily", "Sizilien"),
    "Torino": ("Turin",),
    "Toscana": ("Tuscany", "Toskana"),
    "Venezia": ("Venice", "Venedig"),
    "EU/EEA": ("Europe", "Europa"),
    "United Kingdom": ("UK", "Great Britain", "Großbritannien"),
    "United States": ("US", "USA"),
}


def places_json(everything: Sequence[Results], frame: Frame, spoken: Language) -> str:
    """``places`` has a row per region: path, name, what tells it from its namesakes, trend,
    population and other names. ``wholes`` has such a row, without a trend, for each place that
    several sources cover. By a region's path, ``same`` gives the whole that stands in for it in
    the search, and ``within`` the one that it lies in.
    """
    wholes = {
        code: place for code, place in frame.places.by_code.items() if len(place.readings) > 1
    }
    rows = []
    same: dict[str, str] = {}
    within: dict[str, str] = {}
    for results in everything:
        source = results.source
        for summary in sorted(results.regions.values(), key=lambda s: -(s.region.population or 0)):
            region, path = summary.region, f"{source.id}/{summary.region.id}"
            name = spoken.of(source).region_name(region)
            about = _about(source, region, summary.now.date, spoken.of(source))
            others = sorted(_names(source, region) - {name})
            rows.append([path, name, about, shown_trend(summary.now), region.population, *others])
            place = frame.places.of(source, region)
            if place and place.code in wholes:
                # The city of Hamburg is the whole of its state.
                alone = region.parent and len(source.children[region.parent]) == 1
                is_same = region.place or (alone and source.by_id[region.parent or ""].place)
                (same if is_same else within)[path] = _path(place, frame)
    content = {
        "trends": {each.source.id: trend_words(spoken.of(each.source)) for each in everything},
        "places": rows,
        "wholes": [_whole(place, frame, spoken) for place in wholes.values()],
        "same": same,
        "within": within,
    }
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def _path(place: Place, frame: Frame) -> str:
    return frame.place_path(place).removesuffix(".html")


def _names(source: Source, region: Region) -> set[str]:
    names = {language(code).of(source).region_name(region) for code in CODES}
    return names | {region.name, *_EXONYMS.get(region.name, ())}


def _whole(place: Place, frame: Frame, spoken: Language) -> list[object]:
    name, around = place_name(place, spoken), frame.places.around(place)
    diseases = ", ".join(disease_title(each.source, spoken) for each in place.speaking)
    about = f"{place_name(around, spoken)} · {diseases}" if around else diseases
    others = set().union(*(_names(each.source, each.region) for each in place.readings))
    population = max(each.region.population or 0 for each in place.readings)
    return [_path(place, frame), name, about, None, population, *sorted(others - {name})]


def _about(source: Source, region: Region, when: date | None, spoken: Language) -> str:
    parent = source.by_id.get(region.parent or "")
    parts = [
        kind_of(region, spoken),
        spoken.region_name(parent) if parent and parent.parent else "",
        spoken.source_name(source),
        spoken.date(when, "medium") if when else "",  # a trend from an archive is not today's
    ]
    return " · ".join(filter(None, parts))
