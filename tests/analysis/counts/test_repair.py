"""Repairing a whole source: sums, the user's settings, and a region that fails."""

import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.analysis.counts import repair as repairing
from site_builder.analysis.model import Rules
from site_builder.cleaning import Repair, clean
from site_builder.sources.as_of import cut
from tests.cleaning.faults import added, held_back, notes_of, replaced
from tests.cleaning.regions import day, region, repair, source, total
from tests.sites import Html, rows_of, run

LEVEL = np.full(98, 400.0)


def country(*series):
    parts = [region(name, reported) for name, reported in zip("abcdef", series, strict=False)]
    return source(total("all", *parts), *parts)


def test_a_sum_is_made_from_repaired_parts():
    # In the published sum, this backlog and this weekend would pass for noise.
    made = country(added(LEVEL, {40: 4000}), held_back(LEVEL, {60, 61}), 20 * LEVEL)
    assert not clean(made.by_id["all"].reported).notes.any()
    whole = repair(made).repaired["all"]
    assert_allclose(whole.counts.cases, 22 * LEVEL)
    assert notes_of(whole.notes) == {40: "parts_repaired", 62: "parts_repaired"}


def test_sums_of_sums_and_their_deaths_and_imported_cases():
    faulty = added(LEVEL, {40: 9000, 41: -9000})
    a, b, c = (region(name, faulty, deaths=faulty / 2, imported=LEVEL / 10) for name in "abc")
    inner = total("inner", a, b)
    whole = repair(source(total("all", inner, c), inner, a, b, c)).repaired["all"]
    assert_allclose(whole.counts.cases, 1200)
    assert_allclose(whole.deaths, 600)
    assert_allclose(whole.counts.imported, 120)


def test_a_small_part_that_is_late_does_not_bend_the_sum():
    whole = repair(country(replaced(LEVEL, 93, 5, 0), 3 * LEVEL)).repaired["all"]
    assert_allclose(whole.counts.cases, 1600, rtol=0.025)
    assert whole.notes[93] == Repair.PARTS_ESTIMATED


def test_a_part_that_has_stopped_fades_from_the_sum():
    cases = repair(country(replaced(LEVEL, 30, 68, 0), 4 * LEVEL)).repaired["all"].counts.cases
    assert_allclose(cases[[29, 30, 97]], [2000, 2000, 1600])
    assert np.abs(np.diff(cases)).max() < 10


def test_a_sum_is_unknown_while_a_large_part_is():
    whole = repair(country(replaced(LEVEL, 93, 5, 0), LEVEL)).repaired["all"]
    assert notes_of(whole.notes) == dict.fromkeys(range(93, 98), "pending")
    assert np.isnan(whole.counts.cases[93:]).all()


def test_raw_only_sets_negative_counts_to_zero():
    reported = added(replaced(LEVEL, 90, 8, 0), {20: 9000, 21: -9000, 50: 30_000, 70: np.nan})
    made = country(reported, LEVEL)
    repaired = repair(made, Rules(raw=True)).repaired
    assert notes_of(repaired["a"].notes) == {21: "negative", 70: "unknown"}
    for each in made.regions:
        assert_array_equal(repaired[each.id].counts.cases, np.maximum(each.reported, 0))


@pytest.mark.parametrize("excluded_in", ["a", "all"])
def test_an_exclusion_reaches_the_sum(excluded_in):
    rules = Rules(excluded={excluded_in: np.arange(98) == 40})
    repaired = repair(country(added(LEVEL, {40: 300}), LEVEL), rules).repaired
    assert notes_of(repaired[excluded_in].notes) == {40: "excluded"}
    assert_allclose(repaired["all"].counts.cases, 800)


def test_incomplete_days_are_left_out():
    made = country(replaced(LEVEL, 96, 2, 150), LEVEL)
    for repaired in repair(made, Rules(incomplete_days=2)).repaired.values():
        assert notes_of(repaired.notes) == {96: "incomplete", 97: "incomplete"}
        assert np.isnan(repaired.counts.cases[96:]).all()


def test_repairs_see_nothing_after_the_cut():
    made = source(region("a", held_back(LEVEL, {60, 61})))
    assert repair(made).repaired["a"].notes[60] == Repair.CATCH_UP
    assert repair(cut(made, day(61))).repaired["a"].notes[60] == Repair.PENDING


@pytest.fixture
def fails_on_401(monkeypatch):
    def breaking(reported, **options):
        if reported[0] == 401:
            raise IndexError("unforeseen")
        return clean(reported, **options)

    monkeypatch.setattr(repairing, "clean", breaking)


@pytest.mark.usefixtures("fails_on_401")
def test_a_failure_costs_one_region_and_is_reported():
    problems = []
    made = country(LEVEL + 1, added(LEVEL, {40: 30_000}))
    repaired = repair(made, warn=problems.append).repaired
    assert problems == ["test/a: repairing failed and is left out: IndexError: unforeseen"]
    assert np.isnan(repaired["a"].counts.cases).all()
    assert (repaired["a"].notes == Repair.FAILED).all()
    assert_allclose(repaired["b"].counts.cases, 400)
    assert_allclose(repaired["all"].counts.cases, 801)  # not the 400 of the part that is left


def test_a_failure_in_a_sum_costs_that_sum(monkeypatch, capsys):
    monkeypatch.setattr(repairing, "noting_changes", lambda *_: 1 / 0)
    repaired = repair(country(LEVEL, LEVEL)).repaired
    assert [key for key, each in repaired.items() if each.notes.any()] == ["all"]
    assert "Warning: test/all: repairing failed" in capsys.readouterr().err


def table(path, **series):
    rows = [
        f"{day(number)},{name},{count:.0f}"
        for name, counts in series.items()
        for number, count in enumerate(counts)
        if not np.isnan(count)
    ]
    path.write_text("\n".join(["date,region,cases", *rows]))
    return path


@pytest.mark.parametrize(
    ("flags", "expected"),
    [([], [400, 400]), (["--absent", "zero"], [0, 400]), (["--raw"], [None, 0])],
)
def test_the_flags_of_a_command(tmp_path, flags, expected):
    path = table(tmp_path / "cases.csv", a=added(LEVEL, {20: np.nan, 60: -9000}))
    rows = list(
        csv.DictReader(io.StringIO(run("estimate", path, "--method", "cori", *flags).stdout))
    )
    assert [float(rows[i]["cases"]) if rows[i]["cases"] else None for i in (20, 60)] == expected


@pytest.mark.usefixtures("fails_on_401")
def test_a_site_shows_its_repairs_and_survives_a_failed_one(tmp_path):
    table(tmp_path / "cases.csv", a=added(LEVEL, {40: 30_000, 70: 300}), b=LEVEL + 1)
    (tmp_path / "atlas.toml").write_text(
        'version = 1\n[sources.own]\nkind = "table"\npath = "cases.csv"\n'
        'generation_time = "gamma:4,2"\n'
        f'exclude = [{{ region = "a", date = {day(70)}, reason = "Counted twice" }}]\n'
    )
    site = tmp_path / "site"
    result = run("build", "--config", tmp_path / "atlas.toml", "--out", site)
    assert result.exit_code == 0, result.output
    assert result.output.count("failed and is left out") == 1

    rows = rows_of(site / "data" / "own" / "a.csv")
    assert [(row["reported"], row["cases"], row["note"]) for row in rows if row["note"]] == [
        ("30400", "400", "backlog"),
        ("700", "400", "excluded"),
    ]
    page = Html(site / "own" / "a.html").text
    assert "Backlog" in page
    assert "Counted twice" in page
    rows = rows_of(site / "data" / "own" / "b.csv")
    assert {(row["reported"], row["cases"], row["note"]) for row in rows} == {("401", "", "failed")}
    assert "Could not be checked" in Html(site / "own" / "b.html").text
