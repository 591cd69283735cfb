import json
from dataclasses import replace

import pytest

from site_builder.analysis.forecasts.findings import analyse
from site_builder.render.kit.page import Frame, PageWriter
from site_builder.render.pages.forecasts import forecasts_page
from tests.forecast.tables import dataset, day, region, source, waves


@pytest.fixture(scope="module")
def result():
    first, second = waves(2, 400)
    regions = [replace(region("a", first), name="<script>a"), region("b", second)]
    return analyse(dataset(source(regions, name="<b>Flu")), 0)


def written(results, folder):
    frame = Frame("Site", ["en"], [each.source for each in results], day(400))
    writer = PageWriter(folder, frame, "en")
    writer.write(forecasts_page(results, writer.language))
    return " ".join((folder / "forecasts.html").read_text(encoding="utf-8").split())


def test_the_page_gives_the_scores_their_limits_and_the_files(result, tmp_path):
    page = written([result], tmp_path)
    assert "smaller error than the simple methods" in page
    assert "compared with: Cori, Baseline." in page
    assert "Scored on revised data" in page
    for score in result.scoreboard.scores:
        assert f">{score.relative_wis:.2f}<" in page
    assert 'href="data/test/scores.csv"' in page
    assert 'href="data/test/forecast.csv"' in page
    for absent in ("<script>a", "<b>Flu", "COVID", "Momentum", "runaway"):
        assert absent not in page
    figures = json.loads((tmp_path / "figures/forecasts.json").read_text("utf-8"))["figures"]
    atlas = figures["test:2"]["data"][1]
    assert atlas["y"][atlas["x"].index(0.9)] == pytest.approx(
        result.scoreboard.scores[1].held(0.9), 1e-4
    )


def test_the_page_says_so_when_another_forecaster_wins(result, tmp_path):
    scores = [
        replace(score, wis=0.1) if score.forecaster.id == "baseline" else score
        for score in result.scoreboard.scores
    ]
    page = written(
        [replace(result, scoreboard=replace(result.scoreboard, scores=scores))], tmp_path
    )
    assert "did not beat all of the simple methods" in page
    assert "<b>Baseline</b> did best" in page


@pytest.mark.parametrize(("week", "words"), [(0, "in real time"), (9, "partly on revised data")])
def test_each_source_says_which_kind_of_score_it_shows(result, tmp_path, week, words):
    board = replace(result.scoreboard, real_time_from=result.scoreboard.dates[week])
    page = written([replace(result, scoreboard=board)], tmp_path)
    assert page.count("<b>Scored ") == 1
    assert f"<b>Scored {words}" in page


def test_admissions_are_not_called_cases(result, tmp_path):
    page = written([replace(result, source=replace(result.source, measure="admissions"))], tmp_path)
    content = page.partition("<main")[2].partition("</main>")[0]
    assert "Admissions in the week to" in content
    assert "cases" not in content.lower()


def test_a_runaway_score_is_explained(result, tmp_path):
    scores = [
        replace(score, relative_wis=2903.6) if score.forecaster.id == "cori" else score
        for score in result.scoreboard.scores
    ]
    board = replace(result.scoreboard, scores=scores)
    page = written([replace(result, scoreboard=board)], tmp_path)
    assert ">2,900<" in page
    assert "runaway forecasts" in page


def test_a_short_history_is_not_ranked(tmp_path):
    page = written([analyse(dataset(source(waves(1, 50))), 0)], tmp_path)
    assert "too early to say" in page
    assert "The latest forecast" in page
    assert "<table" not in page


def test_the_page_stands_without_any_result(tmp_path):
    assert "too early to say" in written([], tmp_path)
