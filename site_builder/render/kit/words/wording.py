"""The words for kinds of place and for a region's situation."""

from collections import Counter
from collections.abc import Sequence

from site_builder.analysis.regions.summary import Situation
from site_builder.messages import translatable
from site_builder.render.kit.language import Language
from site_builder.rt.trend import Trend
from site_builder.sources.model import Kind, Measure, Region

COUNTED: dict[Measure, str] = {
    "cases": translatable("Reported cases"),
    "admissions": translatable("Hospital admissions"),
    "detections": translatable("Detections in laboratory tests"),
    "deaths": translatable("Reported deaths"),
}
STABLE = "stable"
# Pages split the data files' "not_changing", which also covers counts that are too noisy to tell.
TRENDS = {
    **{trend.id: trend.label for trend in (Trend.GROWING, Trend.LIKELY_GROWING)},
    STABLE: translatable("Stable"),
    Trend.NOT_CHANGING.id: translatable("No clear trend"),
    **{trend.id: trend.label for trend in reversed(Trend) if trend < Trend.NOT_CHANGING},
}
_ONE: dict[Kind, str] = {
    "state": translatable("State"),
    "province": translatable("Province"),
    "territory": translatable("Territory"),
    "district": translatable("District"),
    "city": translatable("City"),
}
_REGIONS = (
    translatable("Regions"),
    translatable("Growing or likely growing in %(count)s of %(total)s regions."),
)
_PROVINCES = (
    translatable("Provinces and territories"),
    translatable("Growing or likely growing in %(count)s of %(total)s provinces and territories."),
)
_STATES = (
    translatable("States and territories"),
    translatable("Growing or likely growing in %(count)s of %(total)s states and territories."),
)
# German has one word for Germany's states and another for those of the United States.
_US_STATE = translatable("US state")
_US_STATES = (
    translatable("US states"),
    translatable("Growing or likely growing in %(count)s of %(total)s US states."),
)
# A level's name, and its whole sentence, since the noun is inflected in it.
_MANY: dict[Kind, tuple[str, str]] = {
    "country": (
        translatable("Countries"),
        translatable("Growing or likely growing in %(count)s of %(total)s countries."),
    ),
    "area": (
        translatable("Areas"),
        translatable("Growing or likely growing in %(count)s of %(total)s areas."),
    ),
    "state": (
        translatable("States"),
        translatable("Growing or likely growing in %(count)s of %(total)s states."),
    ),
    "province": (
        translatable("Provinces"),
        translatable("Growing or likely growing in %(count)s of %(total)s provinces."),
    ),
    "district": (
        translatable("Districts"),
        translatable("Growing or likely growing in %(count)s of %(total)s districts."),
    ),
}


def kind_of(region: Region, language: Language) -> str:
    """Empty where the name says it all."""
    return language.gettext(_US_STATE if _is_us_state(region) else _ONE.get(region.kind, ""))


def _is_us_state(region: Region) -> bool:
    return region.kind == "state" and (region.place or "").startswith("us-")


def level_words(kind: Kind, regions: Sequence[Region]) -> tuple[str, str]:
    """In English: a level's name, and the sentence that counts its growing regions."""
    if any(region.kind == "territory" for region in regions):
        return _STATES if kind == "state" else _PROVINCES
    if any(map(_is_us_state, regions)):
        return _US_STATES
    return _MANY.get("district" if kind == "city" else kind, _REGIONS)


def distinct_names(regions: Sequence[Region], language: Language) -> list[str]:
    """Names for one list, with the kind of place where two would be the same."""
    names = [language.region_name(region) for region in regions]
    uses = Counter(names)
    return [
        f"{name} ({kind})" if uses[name] > 1 and (kind := kind_of(region, language)) else name
        for name, region in zip(names, regions, strict=True)
    ]


def verdict(now: Situation) -> str:
    """In English: the trend, or why there is none."""
    return translatable("No reports") if now.stopped else TRENDS[shown_trend(now)]


def shown_trend(now: Situation) -> str:
    return trend_key(now.trend, now.stable)


def trend_key(trend: Trend, stable: bool) -> str:
    """A key of ``TRENDS``, which is a class of the stylesheet too."""
    return STABLE if stable else trend.id


def trend_words(language: Language) -> dict[str, str]:
    return {key: language.gettext(words) for key, words in TRENDS.items()}
