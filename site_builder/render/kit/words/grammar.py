"""Places and diseases as parts of a sentence."""

from typing import Any

from site_builder.analysis.places.directory import Place
from site_builder.render.kit.language import Language, language, locale_table
from site_builder.sources.catalogue.diseases import disease_name, diseases
from site_builder.sources.model import Region, Source


def where(source: Source, region: Region, spoken: Language) -> str:
    """Such as "in Bavaria", "im Saarland" and "nei Paesi Bassi"."""
    name, rules = spoken.of(source).region_name(region), _rules(spoken.code)
    key = region.place or region.name
    if name != language(spoken.code).region_name(region):  # a user's name, whose gender is unknown
        return f"in {name}"
    if key in rules["whole"]:
        return str(rules["whole"][key])
    before = next((words for words, codes in rules["before"].items() if key in codes.split()), "in")
    return f"{before} {name}"


def place_name(place: Place, spoken: Language) -> str:
    return spoken.of(place.source).region_name(place.region)


def area_title(source: Source, region: Region, spoken: Language) -> str:
    heading = _rules(spoken.code)["heading"].get(region.name) if source.built_in else None
    return str(heading or spoken.of(source).region_name(region))


def disease_title(source: Source, spoken: Language) -> str:
    """For a heading. A source that names no disease goes by its own name."""
    return capitalised(_disease(source, spoken)) if source.disease else spoken.source_name(source)


def subject(source: Source, spoken: Language) -> str:
    if source.disease is None:
        return spoken.gettext("“%(name)s”") % {"name": spoken.source_name(source)}
    return str(_rules(spoken.code)["subject"].get(source.disease) or _disease(source, spoken))


def grammatical_number(sources: list[Source], spoken: Language) -> int:
    """For the verb after these sources' diseases."""
    return sum(1 + (source.disease in _rules(spoken.code)["plural"]) for source in sources)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _disease(source: Source, spoken: Language) -> str:
    name = disease_name(source.disease or "")
    return spoken.label(name) if source.disease in diseases() else name


def _rules(code: str) -> Any:
    return locale_table("grammar")[code]
