"""A place's page: one sentence, and a card for each disease."""

from dataclasses import dataclass
from datetime import date, timedelta

from site_builder.analysis.places.directory import Place, Reading
from site_builder.forecast.forecasters import ATLAS
from site_builder.forecast.quantiles import HORIZONS, MEDIAN, interval
from site_builder.render.kit.language import Language, sort_key
from site_builder.render.kit.page import Frame, Page
from site_builder.render.kit.words.grammar import place_name, where
from site_builder.render.kit.words.sentences import (
    going_around,
    most_pressing_first,
    preview,
    spoken_trend,
)
from site_builder.sources.model import Source


@dataclass(frozen=True)
class _Week:
    ends: date
    median: float
    lo: float
    hi: float


@dataclass(frozen=True)
class _Card:
    reading: Reading
    forecast: list[_Week]
    against_the_trend: bool  # the last two weeks' counts point the other way


def place_page(place: Place, frame: Frame, language: Language) -> Page:
    _ = language.gettext
    here = where(place.source, place.region, language)
    sentence = going_around(place.speaking, here, language)
    current = [each for each in place.speaking if each.current]
    latest = max(filter(None, (each.now.date for each in current or place.readings)), default=None)
    sources = [each.source for each in place.readings]
    cards = [_card(each) for each in most_pressing_first(place.speaking)]
    within = frame.places.within(place)
    return Page(
        path=frame.place_path(place),
        template="place/page.html",
        title=_("What is going around %(where)s?") % {"where": here},
        description=preview(sentence, latest, sources, language),
        context={
            "place": place,
            "sentence": sentence,
            "latest": latest,
            "current": [card for card in cards if card.reading.current],
            "earlier": [card for card in cards if not card.reading.current],
            "others": [each for each in place.readings if each not in place.speaking],
            "around": frame.places.around(place),
            "within": _by_name(within, language),
        },
        sources=sources,
    )


def directory_page(frame: Frame, language: Language) -> Page:
    """Every place, for readers who cannot search or would rather browse."""
    _ = language.gettext
    directory = frame.places
    outermost = [each for each in directory.by_code.values() if not directory.around(each)]
    nested = [(each, directory.within(each)) for each in _by_name(outermost, language)]
    sources: dict[Source, None] = {
        reading.source: None for place in directory.by_code.values() for reading in place.readings
    }
    return Page(
        path=f"{frame.places_folder}/index.html",
        template="place/directory.html",
        title=_("All places"),
        description=_("Choose a place to see what is going around there."),
        context={
            "divided": sorted(
                ((place, _by_name(within, language)) for place, within in nested if within),
                key=lambda pair: all(state.archived for state in pair[1]),
            ),
            "followed": [place for place, _within in nested if not place.archived],
            "archived": [place for place, _within in nested if place.archived],
        },
        sources=list(sources),
    )


def _by_name(places: list[Place], language: Language) -> list[Place]:
    return sorted(places, key=lambda place: sort_key(place_name(place, language)))


def _card(reading: Reading) -> _Card:
    return _Card(reading, _forecast(reading), spoken_trend(reading) != reading.now.trend)


def _forecast(reading: Reading) -> list[_Week]:
    """None from old counts: those weeks are long over."""
    forecasts = reading.results.forecasts
    quantiles = forecasts.latest[ATLAS.id].get(reading.region.id) if forecasts else None
    if forecasts is None or quantiles is None or not reading.current:
        return []
    lo, hi = interval(quantiles, 0.9)
    return [
        _Week(forecasts.reference_date + timedelta(weeks=ahead), *figures)
        for ahead, *figures in zip(HORIZONS, quantiles[:, MEDIAN], lo, hi, strict=True)
    ]
