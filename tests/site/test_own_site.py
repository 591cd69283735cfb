"""A site from a user's own table, and what a build does when things go wrong."""

import json
import os
from datetime import date, timedelta

import numpy as np
import pytest

from site_builder import workers
from site_builder.pipeline import build as pipeline
from tests.loopback import serving
from tests.sites import DEMO_EPOCH, Html, broken_links, build, index_of, regions_of, rows_of, run

NAMES = ["<script>alert(1)</script>", "../x", "=1+1", "index", "東京", "Köln", "Koln"]
DAYS = [date(2024, 1, 1) + timedelta(days=n) for n in range(120)]
CONFIG = """
title = "Measles <here>"
languages = ["en"]
base_url = "https://example.org/measles"

[sources.measles]
kind = "table"
generation_time = "gamma:11.7,2"
population_column = "people"
deaths_column = "deaths"
"""


def table():
    rng = np.random.default_rng(1)
    rows = [
        f"{day},{name},{rng.poisson(50 * np.exp(0.02 * n))},{n % 2},100000"
        for name in NAMES
        for n, day in enumerate(DAYS)
    ]
    return "\n".join(["date,region,cases,deaths,people", *rows]).encode()


def project(folder, more='path = "cases.csv"'):
    (folder / "cases.csv").write_bytes(table())
    (folder / "atlas.toml").write_text(CONFIG + more, "utf-8")
    return "--config", folder / "atlas.toml", "--cache", folder / "cache"


def square(name, x):
    ring = [[x, 50], [x + 1, 50], [x + 1, 51], [x, 51], [x, 50]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measles")
    shapes = {"type": "FeatureCollection", "features": [square(n, x) for x, n in enumerate(NAMES)]}
    (folder / "shapes.json").write_text(json.dumps(shapes))
    more = """
        path = "cases.csv"
        boundaries = "shapes.json"
        events = [{ date = 2024-02-01, label = "</script><b>Fair" }]
        exclude = [{ region = "Köln", date = 2024-02-05, reason = "Laboratory <error>" }]
    """
    return build(folder / "site", *project(folder, more))


def test_users_text_stays_text(site):
    regions = regions_of(site)
    assert sorted(each["name"] for each in regions.values() if each["parent"]) == sorted(NAMES)
    assert broken_links(site) == []
    for path, region in regions.items():
        assert region["name"] in Html(site / f"{path}.html").text
    for file in [*site.rglob("*.html"), *site.rglob("*.xml")]:
        text = file.read_text("utf-8")
        assert not any(raw in text for raw in ("<script>alert", "<here>", "<b>Fair", "<error>"))


def test_nothing_is_about_covid_alone(site):
    assert not (site / "severity.html").exists()
    for file in [*site.rglob("*.html"), *site.glob("figures/**/*.json")]:
        assert "covid" not in file.read_text("utf-8").lower(), file


def test_a_method_whose_parameter_is_not_given_is_left_out(site):
    columns = set(rows_of(site / "data/measles/all.csv")[0])
    assert {"cori", "rki", "deaths"} <= columns
    assert not {"momentum", "generation", "cfr"} & columns


def test_lags_follow_the_generation_time(site):
    last = rows_of(site / "data/measles/all.csv")[-1]
    for method in ("atlas", "cori", "rki", "growth"):
        assert float(last[method]) == pytest.approx(np.exp(0.02 * 11.7), abs=0.08)


def test_an_exclusion_is_applied_and_explained(site):
    (path,) = (path for path, each in regions_of(site).items() if each["name"] == "Köln")
    notes = {row["date"]: row["note"] for row in rows_of(site / f"data/{path}.csv") if row["note"]}
    assert notes == {"2024-02-05": "excluded"}
    assert "Laboratory <error>" in Html(site / f"{path}.html").text


def test_the_map_and_the_addresses(site):
    assert (site / "measles/index.html").read_text("utf-8").count("data-id=") == len(NAMES)
    assert Html(site / "404.html").links == ["/measles/index.html"]
    assert "https://example.org/measles/measles/feed.xml" in (site / "measles/feed.xml").read_text(
        "utf-8"
    )


def test_the_site_does_not_depend_on_the_number_of_jobs(tmp_path, demo_site, monkeypatch):
    """The fixture has one job for each core."""
    monkeypatch.setenv("SOURCE_DATE_EPOCH", DEMO_EPOCH)
    other = build(tmp_path / "site", "--demo", "--jobs", 1 if os.cpu_count() > 1 else 3)
    ours, theirs = contents(demo_site), contents(other)
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []


def test_as_of_cuts_the_data_before_anything_sees_them(tmp_path):
    site = build(tmp_path / "site", *project(tmp_path), "--as-of", "2024-03-01")
    assert rows_of(site / "data/measles/all.csv")[-1]["date"] == "2024-03-01"
    assert {row["reference_date"] for row in rows_of(site / "data/measles/forecast.csv")} == {
        "2024-03-01"
    }


def test_one_regions_failure_and_a_missing_map_cost_those_alone(tmp_path, monkeypatch):
    def failing(dataset, region, *rest, working=pipeline.analyse_region):
        if region.name == "東京":
            raise ArithmeticError("planted")
        return working(dataset, region, *rest)

    monkeypatch.setattr(pipeline, "analyse_region", failing)
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary.md"))
    flags = project(tmp_path, 'path = "cases.csv"\nboundaries = "gone.json"')
    assert run("build", "--out", tmp_path / "site", *flags, "--jobs", 1).exit_code == 0
    without_r = [each["name"] for each in regions_of(tmp_path / "site").values() if not each["r"]]
    assert without_r == ["東京"]
    assert broken_links(tmp_path / "site") == []
    assert "could not be computed for: 東京" in Html(tmp_path / "site/measles/index.html").text
    summary = (tmp_path / "summary.md").read_text("utf-8")
    assert "planted" in summary
    assert "measles has no map" in summary


@pytest.mark.skipif(workers.START_METHOD != "fork", reason="only a fork inherits the fault")
def test_a_worker_that_dies_costs_its_region_alone(tmp_path, monkeypatch):
    def dying(dataset, region, *rest, working=pipeline.analyse_region):
        if region.name == "東京":
            os._exit(9)
        return working(dataset, region, *rest)

    monkeypatch.setattr(pipeline, "analyse_region", dying)
    result = run("build", "--out", tmp_path / "site", *project(tmp_path), "--jobs", 2)
    assert result.exit_code == 0
    assert "its worker process died with status 9" in result.output
    without_r = [each["name"] for each in regions_of(tmp_path / "site").values() if not each["r"]]
    assert without_r == ["東京"]
    assert broken_links(tmp_path / "site") == []


def test_spawned_workers_build_the_same_site_as_none(tmp_path, monkeypatch):
    """Windows and macOS start their workers so."""
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    flags = project(tmp_path)
    alone, spawned = (build(tmp_path / f"{jobs}", *flags, "--jobs", jobs) for jobs in (1, 2))
    assert contents(alone) == contents(spawned)


def contents(site):
    return {file.relative_to(site): file.read_bytes() for file in site.rglob("*") if file.is_file()}


def test_a_failed_download_keeps_the_old_site_or_marks_the_source_stale(tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary.md"))
    out = tmp_path / "site"
    with serving() as server:
        server.files["cases.csv"] = table()
        flags = project(tmp_path, f'url = "{server.url}/cases.csv"')
        before = (build(out, *flags) / "index.html").read_bytes()
        server.files["cases.csv"] = b"<!doctype html><title>Maintenance</title>"

        uncached = run("build", "--out", out, *flags, "--cache", tmp_path / "empty")
        assert uncached.exit_code == 2
        assert all(
            word in uncached.output for word in (server.url, "--demo", "--mirror", "--offline")
        )
        assert (out / "index.html").read_bytes() == before

        build(out, *flags)
    assert index_of(out)["sources"][0]["status"] == "stale"
    assert "last good copy" in Html(out / "measles/all.html").text
    assert "| measles | stale |" in (tmp_path / "summary.md").read_text("utf-8")


@pytest.mark.parametrize("days", [1, 9])
def test_a_very_short_table_builds_without_an_answer(tmp_path, days):
    flags = project(tmp_path)
    rows = "".join(f"{day},3,0,1000\n" for day in DAYS[:days])
    (tmp_path / "cases.csv").write_text(f"date,cases,deaths,people\n{rows}")
    site = build(tmp_path / "site", *flags)
    assert regions_of(site)["measles/all"]["r"] is None
    assert broken_links(site) == []


def test_an_unknown_source_names_the_nearest(tmp_path):
    result = run("build", "--out", tmp_path / "site", *project(tmp_path), "--only", "measels")
    assert (result.exit_code, "nearest is 'measles'" in result.output) == (2, True)
