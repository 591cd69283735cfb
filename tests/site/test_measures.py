"""Admissions, detections and deaths are never called cases, in any language."""

import json
import re
from datetime import date

import numpy as np
import pytest

from site_builder.render.kit.language import CODES, language
from site_builder.sources.model import Region, Source
from tests.measures import MEASURES
from tests.sites import Html, broken_links, rows_of
from tools.messages import english

# Compounds count too, but not "Todesfälle", nor the verb and the conjunction "fallen" and "falls".
CASES = {
    "en": re.compile(r"\b[Cc]ases?\b"),
    "de": re.compile(r"\bF[aä]ll(?!end)\w*|\w+(?<!Todes)fällen?\b"),
    "it": re.compile(r"\b[Cc]as[oi]\b"),
}
WORDS = {
    "admissions": ("Admissions", "Klinikaufnahmen", "Ricoveri"),
    "detections": ("Detections", "Nachweise", "Test positivi"),
    "deaths": ("Deaths", "Todesfälle", "Decessi"),
}
# The files whose messages can stand on a source's own pages.
OF_A_SOURCE = re.compile(
    r"templates/(base|feed|front/|parts/|source/|region/(?!depth))|cleaning/wording|rt/trend"
    r"|render/(pages/(overview|region/)|files/|kit/)"
)
ONLY_FOR_CASES = {"Case fatality ratio", "Reported cases"}
MARKUP = re.compile(r"%\(\w+\)s|\{\w+\}")


def texts_in(value):
    """The strings of a JSON value that are words, and not the name of a column or a class."""
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from texts_in(each)
    elif isinstance(value, str) and not re.fullmatch(r"[a-z_]+", value):
        yield value


def all_text(file):
    raw = file.read_text("utf-8")
    if file.suffix == ".json":
        return " ".join(texts_in(json.loads(raw)))
    scripts = re.findall(r'(?s)<script type="application/json"[^>]*>(.*?)</script>', raw)
    attributes = re.findall(r'(?:content|title|aria-label|placeholder)="([^"]*)"', raw)
    in_scripts = texts_in([json.loads(script) for script in scripts])
    return " ".join([Html(file).text, *attributes, *in_scripts])


@pytest.mark.parametrize("code", CODES)
def test_no_page_figure_or_feed_speaks_of_cases(measures_site, code):
    home = measures_site if code == "en" else measures_site / code
    files = [home / "index.html", home / "forecasts.html", home / "figures/places.json"]
    for measure in MEASURES:
        own = [*(home / measure).iterdir(), home / f"figures/{measure}/region.json"]
        assert len(own) >= 5
        assert WORDS[measure][CODES.index(code)] in all_text(own[-1])
        files += own
    found = {str(file): CASES[code].findall(all_text(file)) for file in files}
    assert {file: words for file, words in found.items() if words} == {}


@pytest.mark.parametrize("code", CODES)
def test_no_message_that_a_source_could_show_speaks_of_cases(code):
    """Reaches the sentences for situations that no built site happens to be in."""
    texts = [
        message.id
        for message in english()
        if message.id not in ONLY_FOR_CASES
        and any(OF_A_SOURCE.search(file) for file, _ in message.locations)
    ]

    def with_cases(measure):
        spoken = language(code, measure)
        said = [spoken.gettext(text) for text in texts if isinstance(text, str)]
        said += [spoken.ngettext(*t, n) for t in texts if not isinstance(t, str) for n in (1, 2)]
        return [text for text in said if CASES[code].search(MARKUP.sub("", text))]

    assert len(with_cases("cases")) > 20
    for measure in MEASURES:
        assert with_cases(measure) == []


def test_names_and_placeholders_are_not_reworded():
    spoken = language("en", "admissions")
    assert spoken.gettext("Cases: %(cases)s {cases} (cases)") == (
        "Admissions: %(cases)s {cases} (admissions)"
    )
    assert spoken.label("Severe cases") == "Severe cases"


def test_only_cases_have_a_dispersion_and_only_a_population_an_incidence(measures_site):
    assert not list(measures_site.glob("data/*/*-dispersion.csv"))
    assert "Per 100,000" in Html(measures_site / "admissions/town.html").text
    for page in ("index", "town"):
        assert "100,000" not in Html(measures_site / f"detections/{page}.html").text
    assert broken_links(measures_site) == []


def test_the_answer_tells_what_is_reported_from_what_is_expected(measures_site):
    last = rows_of(measures_site / "data/admissions/town.csv")[-1]
    text = Html(measures_site / "admissions/town.html").text
    said = re.search(r"([\d,]+) admissions are reported so far; we expect about ([\d,]+)", text)
    reported, expected = (float(each.replace(",", "")) for each in said.groups())
    assert reported == float(last["reported"]) < expected
    assert expected == pytest.approx(float(last["nowcast"]), abs=6)
    assert "we expect" not in Html(measures_site / "detections/town.html").text


@pytest.mark.parametrize(
    ("name", "place", "shown"),
    [
        ("Bayern", "de-by", ["Bavaria", "Bayern", "Baviera"]),
        ("California", "us-ca", ["California", "Kalifornien", "California"]),
        ("Texas", "us-tx", ["Texas"] * 3),
        ("EU/EEA", None, ["EU/EEA", "EU/EWR", "UE/SEE"]),
        ("France", "fr", ["France", "Frankreich", "Francia"]),
        ("Bayern", None, ["Bayern"] * 3),
    ],
)
def test_places_have_their_usual_names(name, place, shown):
    region = Region("x", name, None, "state", date(2026, 1, 1), np.zeros(1), place=place)
    assert [language(code).region_name(region) for code in CODES] == shown
    users = Source("own", "Own", "", "live", (region,))
    assert {language(code).of(users).region_name(region) for code in CODES} == {name}
