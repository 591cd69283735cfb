from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from site_builder.analysis.places.activity import CUTS, Activity, Peak
from site_builder.analysis.places.directory import Reading, one_per_disease
from site_builder.analysis.regions.summary import Situation
from site_builder.render.kit.language import language
from site_builder.render.kit.words.activity import share_in_words
from site_builder.render.kit.words.grammar import where
from site_builder.render.kit.words.sentences import going_around
from site_builder.render.pages.front.summary import this_week
from site_builder.rt.trend import Trend
from site_builder.sources.model import Region, Source

DAY = date(2026, 1, 28)
WINTERS = (Peak(date(2024, 2, 4), 1000), Peak(date(2025, 2, 9), 1000))
EN = language("en")


def region(place, name="Bayern"):
    return Region("id", name, None, "state", DAY, np.zeros(1), place=place)


def reading(disease, trend, cases, *, before=None, rated=True, age=3, top="de", now=(), **source):
    own = region("de", "Germany")
    source = Source(
        "id", "Name", "", source.pop("status", "live"), (own,), disease=disease, **source
    )
    situation = Situation(
        DAY - timedelta(age), trend, r=1.0, cases=cases, cases_before=before, **dict(now)
    )
    results = SimpleNamespace(source=source, tops=[SimpleNamespace(region=region(top))])
    made = Reading(results, SimpleNamespace(region=own, now=situation), DAY)
    vars(made)["activity"] = Activity(cases, WINTERS) if rated else None
    return made


def said(readings, code="en"):
    spoken = language(code)
    source = Source("id", "", "", "live", (), built_in=True)
    return going_around(readings, where(source, region("de-by"), spoken), spoken)


@pytest.mark.parametrize(
    ("code", "sentence"),
    [
        ("en", "In Bavaria, RSV is rising and influenza is at a moderate level."),
        ("de", "RSV nimmt in Bayern zu und Influenza liegt auf mittlerem Niveau."),
        ("it", "In Baviera il VRS è in aumento e l’influenza è a un livello moderato."),
    ],
)
def test_the_news_comes_first(code, sentence):
    readings = [reading("influenza", Trend.NOT_CHANGING, 500), reading("rsv", Trend.GROWING, 500)]
    assert said(readings, code) == sentence


def test_verbs_agree_with_their_diseases():
    measles = reading("measles", Trend.GROWING, 50, rated=False)
    assert said([measles]) == "In Bavaria, measles is rising."
    assert said([measles], "de") == "Masern nehmen in Bayern zu."
    both = [reading("rsv", Trend.DECLINING, 5), reading("influenza", Trend.DECLINING, 200)]
    assert said(both) == "In Bavaria, RSV and influenza are at a low or very low level."


@pytest.mark.parametrize(
    ("code", "place", "name", "phrase"),
    [
        ("en", "nl", "Netherlands", "in the Netherlands"),
        ("de", "nl", "Netherlands", "in den Niederlanden"),
        ("it", "nl", "Netherlands", "nei Paesi Bassi"),
        ("de", "de-sl", "Saarland", "im Saarland"),
        ("de", "sk", "Slovakia", "in der Slowakei"),
        ("it", "de-be", "Berlin", "a Berlino"),
        ("it", "us", "United States", "negli Stati Uniti"),
    ],
)
def test_a_place_takes_its_own_preposition(code, place, name, phrase):
    source = Source("id", "", "", "live", (), built_in=True)
    assert where(source, region(place, name), language(code)) == phrase


@pytest.mark.parametrize(
    "old", [{"age": 22}, {"status": "stale"}, {"status": "archive"}, {"out_of_season": True}]
)
def test_old_counts_are_not_spoken_of_in_the_present(old):
    past = reading("influenza", Trend.GROWING, 2000, **old)
    assert said([past]) == "We have no current figures on what is going around in Bavaria."
    assert said([past, reading("rsv", Trend.GROWING, 500)]) == "In Bavaria, RSV is rising."


def test_a_count_that_fell_is_not_plainly_called_rising():
    assert "is probably rising" in said([reading("rsv", Trend.GROWING, 500, before=600)])
    assert "falling" not in said([reading("rsv", Trend.DECLINING, 900, before=800)])


def test_a_dip_over_the_holidays_is_no_quiet_time():
    dip = reading("rsv", Trend.NOT_CHANGING, 200, before=400, now={"near_holidays": True})
    assert said([dip]).endswith("low level. Holidays may make the counts look too low.")
    assert "quiet" not in this_week([dip], EN)


def test_the_front_page_says_when_it_is_quiet():
    low = reading("influenza", Trend.DECLINING, 20)
    assert this_week([low], EN).startswith("It is a quiet time")
    outbreak = reading("measles", Trend.GROWING, 90, rated=False)
    assert this_week([low, outbreak], EN) == "Measles is rising in Germany."
    assert this_week([], EN).startswith("We have no current figures.")


def test_the_national_feed_speaks():
    european = reading("influenza", Trend.GROWING, 26, top=None)
    national = reading("influenza", Trend.DECLINING, 500)
    assert one_per_disease([european, national]) == [national]
    ended = reading("influenza", Trend.DECLINING, 500, status="archive")
    assert one_per_disease([european, ended]) == [european]
    partial = reading("influenza", Trend.GROWING, 26, top=None, see_also={"de": "de-flu"})
    assert one_per_disease([partial, ended]) == [ended]


@pytest.mark.parametrize(
    ("count", "peaks", "words"),
    [
        (500, WINTERS, "about half of a usual winter’s peak"),
        (1600, WINTERS, "about 1.6 times a usual winter’s peak"),
        (250, WINTERS[1:], "about a quarter of the peak of February 2025"),
        (9, (WINTERS[0], Peak(date(2025, 8, 3), 900)), "less than a tenth of a usual year’s peak"),
    ],
)
def test_the_share_in_words(count, peaks, words):
    assert share_in_words(Activity(count, peaks), EN) == words


@pytest.mark.parametrize("cut", CUTS[:-1])
def test_the_words_change_with_the_step(cut):
    below, above = (Activity(1000 * cut + off, WINTERS) for off in (-1, 1))
    assert share_in_words(below, EN) != share_in_words(above, EN)
