"""The front page's opening: the week in a few sentences, from the totals of all areas."""

from collections.abc import Callable, Sequence

from site_builder.analysis.places.activity import Step
from site_builder.analysis.places.directory import Reading
from site_builder.render.kit.language import Language
from site_builder.render.kit.words.grammar import capitalised, grammatical_number, subject, where
from site_builder.render.kit.words.sentences import spoken_trend
from site_builder.rt.trend import Trend

_ENOUGH = 2  # sentences, after which lesser news is left to the areas below


def this_week(current: Sequence[Reading], language: Language) -> str:
    _, ngettext = language.gettext, language.ngettext
    if not current:
        return _("We have no current figures. Below is the last week that each source reported.")

    def at(*steps: Step) -> list[Reading]:
        return [each for each in current if each.activity and each.activity.step in steps]

    def heading(trend: Trend) -> list[Reading]:
        return [each for each in current if spoken_trend(each) == trend]

    high = _across(
        at(Step.HIGH, Step.VERY_HIGH),
        lambda n: ngettext(
            "%(diseases)s is at a high level %(where)s.",
            "%(diseases)s are at a high level %(where)s.",
            n,
        ),
        language,
    )
    rising = _across(
        heading(Trend.GROWING),
        lambda n: ngettext(
            "%(diseases)s is rising %(where)s.", "%(diseases)s are rising %(where)s.", n
        ),
        language,
    )
    probably = _across(
        heading(Trend.LIKELY_GROWING),
        lambda n: ngettext(
            "%(diseases)s is probably rising %(where)s.",
            "%(diseases)s are probably rising %(where)s.",
            n,
        ),
        language,
    )
    news = high + rising
    news += probably[: max(_ENOUGH + 1 - len(news), 0)]
    if any(each.holiday_dip for each in current):
        news.append(_("Holidays may make the counts look too low."))
    elif _is_quiet(current):
        news.insert(0, _("It is a quiet time, with low levels overall."))
    elif not high and len(news) <= _ENOUGH and at(Step.MODERATE):
        news.append(_("Overall, levels are moderate at most."))
    return " ".join(news) or _("None of the totals below is rising or known to be at a high level.")


def _is_quiet(current: Sequence[Reading]) -> bool:
    """Not while something is clearly rising that has left the very low level, or has no level."""
    steps = [each.activity.step for each in current if each.activity]
    growing = [each.activity for each in current if spoken_trend(each) == Trend.GROWING]
    harmless = all(each and each.step == Step.VERY_LOW for each in growing)
    return bool(steps) and max(steps) <= Step.LOW and harmless


def _across(
    readings: Sequence[Reading], words: Callable[[int], str], language: Language
) -> list[str]:
    """A sentence for each set of diseases of which the same holds in the same areas."""
    by_disease: dict[str, list[Reading]] = {}
    for reading in readings:
        by_disease.setdefault(reading.subject, []).append(reading)
    by_areas: dict[str, list[Reading]] = {}
    for alike in by_disease.values():
        areas = language.listing(list(filter(None, (where_of(each, language) for each in alike))))
        by_areas.setdefault(areas, []).append(alike[0])
    sentences = []
    for areas, diseases in by_areas.items():
        sources = [each.source for each in diseases]
        names = language.listing([subject(source, language) for source in sources])
        text = words(grammatical_number(sources, language)) % {"diseases": names, "where": areas}
        sentences.append(capitalised(" ".join(text.split()).replace(" .", ".")))
    return sentences


def where_of(whole: Reading, language: Language) -> str:
    return where(whole.source, whole.region, language) if is_named(whole) else ""


def is_named(whole: Reading) -> bool:
    """Whether it is a place, and not just the sum of a table's rows."""
    region = whole.region
    return bool(region.place or whole.source.built_in or (region.id != "all" and not region.parts))
