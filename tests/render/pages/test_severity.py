import json
from dataclasses import replace
from datetime import date

import pytest

from site_builder.analysis.severity.example import delay_example
from site_builder.analysis.severity.findings import analyse
from site_builder.render.kit.page import Frame, PageWriter
from site_builder.render.pages.severity.page import severity_page
from site_builder.sources.as_of import cut
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from tests.sites import Html

HEADER = "name,population,tested,positives,deaths"


@pytest.fixture(scope="module")
def printed():
    return analyse(None, None, seed=0)


@pytest.fixture
def show(tmp_path):
    def page(severity, code="en"):
        if isinstance(severity, str):
            (tmp_path / "surveys.csv").write_text(severity, "utf-8")
            severity = analyse(tmp_path / "surveys.csv", None, seed=0)
        writer = PageWriter(tmp_path, Frame("Atlas", [code], [], date(2026, 1, 1)), code)
        writer.write(severity_page(severity, writer.language))
        figures = (tmp_path / "figures" / "severity.json").read_text("utf-8")
        return Html(tmp_path / "severity.html"), json.loads(figures)["figures"]

    return page


def test_the_answer_and_its_caveats_come_first(printed, show):
    opening = show(printed)[0].text.partition("The surveys differ")[0]
    for words in ("About 0.4%", "0.2% to 0.8%", "spring 2020, before vaccines", "all ages"):
        assert words in opening
    assert "not today’s risk" in opening


def test_numbers_follow_the_language(printed, show):
    assert "0,41" in show(printed, "de")[0].text


def test_the_forest_plot_has_each_delay_and_the_papers_values(printed, show):
    figures = show(printed)[1]
    for delay, headline in {"7": 0.41, "14": 0.57, "best": 0.37}.items():
        marks = [t["x"] for t in figures[f"forest:{delay}"]["data"] if t["mode"] == "markers"]
        assert list(map(len, marks)) == [11, 1, 6]
        assert marks[1][0] == pytest.approx(headline, abs=0.01)
    assert {"forest:0", "posteriors:21", "intervals", "kernels", "coverage:1000"} <= set(figures)


def test_the_coverage_table_bears_out_its_text(printed):
    (_, few_deaths), (_, many_deaths) = printed.covid.coverage
    assert len(few_deaths) == 15
    assert min(few_deaths.values()) > 0.9
    assert many_deaths["bayes_jeffreys"] == pytest.approx(0.95, abs=0.01)
    assert many_deaths["wilson"] < 0.4


def test_without_jhu_the_example_is_labelled_simulated(printed, show):
    text = show(printed)[0].text
    assert "next two charts is simulated" in text
    assert "Switzerland" not in text


def test_with_jhu_the_example_is_switzerland(printed, show, mirror):
    source = read_feed("jhu", Downloader(mirror=str(mirror)))
    example = delay_example(source, seed=0)
    region = source.by_id["switzerland"]
    assert example.cases[31] == region.reported[region.day_of(date(2020, 4, 1))]
    assert abs(example.predicted_deaths.argmax() - example.deaths.argmax()) <= 7
    text = show(replace(printed, covid=replace(printed.covid, example=example)))[0].text
    assert "Switzerland, spring 2020" in text
    assert "is simulated" not in text
    assert delay_example(cut(source, date(2020, 5, 1)), seed=0).source is None


def test_own_surveys_show_nothing_of_covid_and_stay_text(show):
    page, figures = show(
        f"{HEADER},credit\n<i>A</i>,100000,2000,200,100,<u>us</u>\nB %{{x}},90000,900,90,90,\n"
    )
    assert "About 1.0% of those infected died" in page.text
    assert "Sources: <u>us</u>." in page.text
    assert not {"i", "u"} & set(page.tags)
    assert "<i>" not in json.dumps(figures)
    for word in ("COVID", "2020", "Gangelt", "vaccine", "Mieskolainen"):
        assert word not in page.text + json.dumps(figures)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,12597,919,138,7", "comes from one survey"),
        ("A,900,150,2,0", "Go by the range"),
        ("A,900,150,0,2", "None of the surveys gives a fatality rate"),
        ("A,100000,2000,200,10\nB,900,150,2,0", "About 0.11% of those infected died"),
        ("A,100,20,20,95\nB,1000000000,50000000,20000000,3000000", "comes from 2 surveys"),
    ],
)
def test_surveys_at_the_edges_make_a_page(show, rows, words):
    assert words in show(f"{HEADER}\n{rows}\n")[0].text
