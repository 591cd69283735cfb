"""The list of places that the search field looks through."""

import json
from collections.abc import Sequence
from datetime import date

from site_builder.analysis.results import Results
from site_builder.render.kit.language import CODES, Language, language
from site_builder.render.kit.wording import kind_of, trend_words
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
    "United Kingdom": ("UK", "Great Britain", "Großbritannien"),
    "United States": ("US", "USA"),
}


def places_json(everything: Sequence[Results], spoken: Language) -> str:
    """Rows of path, name, what tells it from its namesakes, trend, population and other names."""
    places = []
    for results in everything:
        source = results.source
        for summary in sorted(results.regions.values(), key=lambda s: -(s.region.population or 0)):
            region = summary.region
            name = spoken.region_name(region)
            others = {language(code).region_name(region) for code in CODES}
            others = (others | {region.name, *_EXONYMS.get(region.name, ())}) - {name}
            about = _about(source, region, summary.now.date, spoken)
            path, trend = f"{source.id}/{region.id}", summary.now.trend.id
            places.append([path, name, about, trend, region.population, *sorted(others)])
    trends = {
        each.source.id: trend_words(spoken.counting(each.source.measure)) for each in everything
    }
    content = {"trends": trends, "places": places}
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def _about(source: Source, region: Region, when: date | None, spoken: Language) -> str:
    parent = source.by_id.get(region.parent or "")
    parts = [
        kind_of(region, spoken),
        spoken.region_name(parent) if parent and parent.parent else "",
        spoken.source_name(source),
        spoken.date(when, "medium") if when else "",  # a trend from an archive is not today's
    ]
    return " · ".join(filter(None, parts))
