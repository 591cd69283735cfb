"""What is going around, in a sentence that a person would say.

Every clause has a slot for the place, since German wants it after the verb. Only a sentence's
first clause fills it.
"""

from collections.abc import Callable, Sequence
from datetime import date
from enum import IntEnum

from site_builder.analysis.places.activity import Step
from site_builder.analysis.places.directory import Reading
from site_builder.messages import translatable
from site_builder.render.kit.language import Language
from site_builder.render.kit.words.grammar import capitalised, grammatical_number, subject
from site_builder.rt.trend import FEWEST_CASES, Trend
from site_builder.sources.model import Source

_MOST_CLAUSES = 3
_AT = {
    Step.VERY_LOW: translatable("at a very low level"),
    Step.LOW: translatable("at a low level"),
    Step.MODERATE: translatable("at a moderate level"),
    Step.HIGH: translatable("at a high level"),
    Step.VERY_HIGH: translatable("at a very high level"),
}


class Claim(IntEnum):
    """What a clause says of a disease, the most pressing first."""

    HIGH_AND_RISING = 0
    HIGH_AND_PROBABLY_RISING = 1
    HIGH = 2
    HIGH_BUT_FALLING = 3
    RISING = 4
    PROBABLY_RISING = 5
    LOW_BUT_RISING = 6
    MODERATE = 7
    MODERATE_AND_FALLING = 8
    GOING_AROUND = 9
    LOW_BUT_PROBABLY_RISING = 10
    FALLING = 11
    LOW = 12
    RARE = 13


_WITH_BUT = {Claim.HIGH_BUT_FALLING, Claim.LOW_BUT_RISING, Claim.LOW_BUT_PROBABLY_RISING}


def claim_of(reading: Reading) -> Claim:
    trend, step = spoken_trend(reading), reading.activity and reading.activity.step
    rising = {Trend.GROWING: 0, Trend.LIKELY_GROWING: 1}.get(trend)
    if reading.high:
        if rising is not None:
            return (Claim.HIGH_AND_RISING, Claim.HIGH_AND_PROBABLY_RISING)[rising]
        return Claim.HIGH_BUT_FALLING if trend == Trend.DECLINING else Claim.HIGH
    if step and step <= Step.LOW:
        if rising is not None:
            return (Claim.LOW_BUT_RISING, Claim.LOW_BUT_PROBABLY_RISING)[rising]
        return Claim.LOW
    if rising is not None:
        return (Claim.RISING, Claim.PROBABLY_RISING)[rising]
    if trend == Trend.DECLINING:
        return Claim.MODERATE_AND_FALLING if step else Claim.FALLING
    if step:
        return Claim.MODERATE
    return Claim.GOING_AROUND if (reading.now.cases or 0) >= FEWEST_CASES else Claim.RARE


def most_pressing_first(readings: Sequence[Reading]) -> list[Reading]:
    """As in the sentence. Those that are not current follow, in the order that they had."""
    return sorted(readings, key=lambda each: claim_of(each) if each.current else len(Claim))


def spoken_trend(reading: Reading) -> Trend:
    """The trend, one step less sure where the last two weeks' counts point the other way."""
    now = reading.now
    change = 0 if now.cases is None or now.cases_before is None else now.cases - now.cases_before
    if now.trend >= Trend.LIKELY_GROWING and change < 0:
        return Trend(now.trend - 1)
    if now.trend in (Trend.DECLINING, Trend.LIKELY_DECLINING) and change > 0:
        return Trend(now.trend + 1)
    return now.trend


def going_around(readings: Sequence[Reading], where: str, language: Language) -> str:
    """The sentence for one place, from one reading per disease. ``where`` may be empty."""
    sentence = _sentence(readings, where, language)
    if any(each.current and each.holiday_dip for each in readings):
        return f"{sentence} {language.gettext('Holidays may make the counts look too low.')}"
    return sentence


def preview(
    sentence: str, latest: date | None, sources: Sequence[Source], language: Language
) -> str:
    """A page's description, with its date, as a shared link may be read weeks later."""
    _ = language.gettext
    if latest:
        values = {"sentence": sentence, "date": language.date(latest)}
        sentence = _("%(sentence)s The latest figures are for the week to %(date)s.") % values
    simulated = any(source.status == "simulated" for source in sources)
    return f"{_('Simulated')}: {sentence}" if simulated else sentence


def _sentence(readings: Sequence[Reading], where: str, language: Language) -> str:
    _ = language.gettext
    groups: dict[tuple[Claim, int], list[Reading]] = {}
    for reading in (each for each in readings if each.current):
        step = reading.activity.step if reading.activity and reading.high else 0
        groups.setdefault((claim_of(reading), -step), []).append(reading)
    if not groups:
        text = _("We have no current figures on what is going around %(where)s.")
        return (text % {"where": where}).replace(" .", ".")
    keys = [key for key in sorted(groups) if key[0] != Claim.RARE] or list(groups)
    opening = _("%(where)s,") % {"where": where} if where else ""
    clauses = [
        _clause(key[0], groups[key], "" if index else opening, language)
        for index, key in enumerate(keys[:_MOST_CLAUSES])
    ]
    if len(clauses) == 1:
        return f"{capitalised(clauses[0])}."
    # A comma keeps the clauses apart where they have an "and" or a "but" of their own.
    conjunction = language.listing(["", ""])
    plain = not _WITH_BUT.intersection(claim for claim, _step in keys)
    if len(clauses) == 2 and plain and not any(conjunction in each for each in clauses):
        return f"{capitalised(language.listing(clauses))}."
    parts = {"first": ", ".join(clauses[:-1]), "last": clauses[-1]}
    return capitalised(_("%(first)s, and %(last)s.") % parts)


def _clause(claim: Claim, readings: Sequence[Reading], opening: str, language: Language) -> str:
    sources = [each.source for each in readings]
    steps = {each.activity.step for each in readings if each.activity}
    mixed = translatable("at a low or very low level")
    values = {
        "where": opening,
        "diseases": language.listing([subject(source, language) for source in sources]),
        "level": language.gettext(mixed if len(steps) != 1 else _AT[steps.pop()]),
    }
    text = _words(claim, language.ngettext, grammatical_number(sources, language))
    return " ".join((text % values).split())


def _words(claim: Claim, ngettext: Callable[[str, str, int], str], n: int) -> str:
    at_a_level = ngettext(
        "%(where)s %(diseases)s is %(level)s", "%(where)s %(diseases)s are %(level)s", n
    )
    return {
        Claim.HIGH_AND_RISING: ngettext(
            "%(where)s %(diseases)s is %(level)s and rising",
            "%(where)s %(diseases)s are %(level)s and rising",
            n,
        ),
        Claim.HIGH_AND_PROBABLY_RISING: ngettext(
            "%(where)s %(diseases)s is %(level)s and probably rising",
            "%(where)s %(diseases)s are %(level)s and probably rising",
            n,
        ),
        Claim.HIGH_BUT_FALLING: ngettext(
            "%(where)s %(diseases)s is falling but still %(level)s",
            "%(where)s %(diseases)s are falling but still %(level)s",
            n,
        ),
        Claim.RISING: ngettext(
            "%(where)s %(diseases)s is rising", "%(where)s %(diseases)s are rising", n
        ),
        Claim.PROBABLY_RISING: ngettext(
            "%(where)s %(diseases)s is probably rising",
            "%(where)s %(diseases)s are probably rising",
            n,
        ),
        Claim.LOW_BUT_RISING: ngettext(
            "%(where)s %(diseases)s is rising but still %(level)s",
            "%(where)s %(diseases)s are rising but still %(level)s",
            n,
        ),
        Claim.LOW_BUT_PROBABLY_RISING: ngettext(
            "%(where)s %(diseases)s is probably rising but still %(level)s",
            "%(where)s %(diseases)s are probably rising but still %(level)s",
            n,
        ),
        Claim.MODERATE_AND_FALLING: ngettext(
            "%(where)s %(diseases)s is %(level)s and falling",
            "%(where)s %(diseases)s are %(level)s and falling",
            n,
        ),
        Claim.GOING_AROUND: ngettext(
            "%(where)s %(diseases)s is going around", "%(where)s %(diseases)s are going around", n
        ),
        Claim.FALLING: ngettext(
            "%(where)s %(diseases)s is falling", "%(where)s %(diseases)s are falling", n
        ),
        Claim.RARE: ngettext(
            "%(where)s %(diseases)s is hardly being reported",
            "%(where)s %(diseases)s are hardly being reported",
            n,
        ),
    }.get(claim, at_a_level)
