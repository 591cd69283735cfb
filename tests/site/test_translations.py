import re
from datetime import date

import pytest
from babel.messages.pofile import read_po

from site_builder.render.kit.language import language
from tests.sites import Html
from tools.messages import TRANSLATED, catalogue_path, english

MARKUP = re.compile(r"%\(\w+\)s|\{\w+\}|%\{[^}]*\}|</?\w+[^>]*>")


def forms(text):
    return [text] if isinstance(text, str) else list(text)


@pytest.fixture(scope="module")
def messages():
    return [message for message in english() if message.id]


@pytest.mark.parametrize("code", TRANSLATED)
def test_every_message_is_translated_with_its_placeholders(code, messages):
    with catalogue_path(code).open("rb") as file:
        catalogue = read_po(file)
    assert len(messages) > 300
    for message in messages:
        found = catalogue.get(forms(message.id)[0])
        assert found, f"run 'make messages', then translate {message.id!r}"
        assert not found.fuzzy
        for source, translated in zip(forms(message.id), forms(found.string), strict=True):
            assert translated, f"translate {source!r}"
            assert sorted(MARKUP.findall(translated)) == sorted(MARKUP.findall(source)), source
            assert translated.count("%%") == source.count("%%"), source


@pytest.mark.parametrize("code", TRANSLATED)
def test_no_english_sentence_is_left_on_a_page(code, demo_site):
    """Catches text that nobody marked for translation."""
    folder = demo_site / code
    for page in [
        *folder.glob("*.html"),
        folder / "demo/index.html",
        folder / "demo/fictionia.html",
    ]:
        text = re.sub(r"(?s)<(\w+)[^>]* lang=\"en\".*?</\1>", "", page.read_text("utf-8"))
        assert not re.findall(r".{30}\b(?:the|which|with|cases are)\b.{30}", text), page
    assert "R was" not in Html(folder / "demo/fictionia.html").text


@pytest.mark.parametrize(
    ("code", "number", "percent", "day"),
    [
        ("en", "−12,345.68", "12.5%", "3 April 2021"),
        ("de", "−12.345,68", "12,5\xa0%", "3. April 2021"),
        ("it", "−12.345,68", "12,5%", "3 aprile 2021"),
    ],
)
def test_local_numbers_and_dates(code, number, percent, day):
    spoken = language(code)
    assert spoken.number(-12345.678, 2) == number
    assert spoken.percent(0.125, 1) == percent
    assert spoken.date(date(2021, 4, 3)) == day


def test_the_404_page_speaks_each_language(demo_site):
    text = Html(demo_site / "404.html").text
    assert (text.count("Go to the front page"), "Zur Startseite" in text) == (1, True)
