"""The live feeds: their real files, their status, and what happens when one fails."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from site_builder.analysis.regions.series import analyse_region
from site_builder.analysis.regions.summary import summarise
from site_builder.config import load_settings
from site_builder.errors import InputError
from site_builder.pipeline.prepare import prepare
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.rt.trend import Trend
from site_builder.sources.as_of import cut
from site_builder.sources.catalogue import feeds, read_feed
from site_builder.sources.fetch.download import GITHUB, Downloader
from site_builder.sources.freshness import with_status
from site_builder.sources.model import Region, Source
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.source import table_source

RSV_RELEASE = "b726810a42777748763c9d7c5217167d42505432"


@cache
def real(kind, mirror):
    return read_feed(kind, Downloader(mirror=str(mirror)), date(2026, 9, 1))


def prepared(folder, text, today, **flags):
    (folder / "atlas.toml").write_text(text, "utf-8")
    request, report = (
        BuildRequest(folder / "site", today, cache=folder / "cache", **flags),
        JobReport(),
    )
    return *prepare(load_settings(folder / "atlas.toml"), request, folder / "draft", report), report


@pytest.mark.parametrize(
    ("kind", "regions", "day", "expected"),
    [
        ("de-flu", 17, "2026-02-01", {"deutschland": 25_889, "bayern": 3_710}),
        ("de-flu", 17, "2022-12-18", {"deutschland": 57_482}),
        ("de-flu", 17, "2026-06-21", {"deutschland": 53}),
        ("de-rsv", 17, "2026-02-01", {"deutschland": 3_987, "bayern": 874}),
        ("de-rsv", 17, "2026-03-01", {"deutschland": 7_086}),
        ("de-rsv", 17, "2026-08-16", {"deutschland": 9}),
        ("us-covid", 53, "2026-08-15", {"us": 2_207, "california": 373, "texas": 281}),
        ("us-covid", 53, "2025-01-04", {"us": 18_839}),
        ("us-rsv", 53, "2026-08-15", {"us": 311, "california": 9, "texas": 16}),
        ("us-rsv", 53, "2025-01-04", {"us": 15_979}),
        ("us-flu", 53, "2026-01-03", {"california": 1_568, "texas": 2_372}),
        ("us-flu", 53, "2025-02-08", {"us": 55_757}),
        ("us-flu", 53, "2026-06-27", {"us": 729}),
        ("eu-flu", 30, "2026-01-25", {"eu-eea": 15_125, "france": 2_335, "italy": 475}),
        ("eu-rsv", 28, "2026-01-25", {"eu-eea": 4_329, "france": 801, "italy": 284}),
    ],
)
def test_the_publishers_figures(mirror, kind, regions, day, expected):
    source = real(kind, mirror)
    assert len(source.regions) == regions
    assert len({region.place for region in source.regions[1:]} - {None}) == regions - 1
    for key, count in expected.items():
        region = source.by_id[key]
        assert region.reported[region.day_of(date.fromisoformat(day))] == count


def test_an_earlier_day_has_its_own_release(mirror):
    source = real("us-covid", mirror)
    assert len(source.release_dates) == 84
    assert cut(source, date(2025, 12, 17)).by_id["us"].reported[-8::7].tolist() == [4115, 4109]
    assert source.by_id["california"].population == 39_431_263
    assert source.by_id["puerto-rico"].place == "us-pr"


def test_the_us_is_found_to_be_the_total_without_being_told(mirror):
    keys = feeds()["us-covid"].settings
    options = TableOptions(release_column="as_of", where=keys["where"])
    path = mirror / keys["url"].removeprefix(GITHUB)
    source = table_source("own", "own", path, options, Downloader(), date(2026, 9, 1))
    assert source.regions[0].reported[-1] == 2207


def test_measles_loses_no_case(mirror, tmp_path):
    (measles,), _, _ = prepared(
        tmp_path, "[sources.us-measles]", date(2026, 7, 24), mirror=str(mirror)
    )
    totals = {key: each.counts.cases.sum() for key, each in measles.dataset.repaired.items()}
    assert [totals[key] for key in ("all", "south-carolina", "texas", "utah")] == [
        4585,
        1004,
        989,
        712,
    ]


@pytest.mark.parametrize("later", [0, 4])
@pytest.mark.parametrize(
    ("kind", "old", "new", "day"),
    [
        ("de-rsv", "/main/", f"/{RSV_RELEASE}/", date(2026, 3, 5)),
        ("eu-flu", "/data/", "/data/snapshots/2025-11-21_", date(2025, 11, 21)),
        ("eu-rsv", "/data/", "/data/snapshots/2025-11-21_", date(2025, 11, 21)),
    ],
)
def test_an_unfinished_week_is_no_decline(mirror, tmp_path, kind, old, new, day, later):
    url = feeds()[kind].settings["url"].replace(old, new)
    text = f'[sources.feed]\nkind = "{kind}"\nurl = "{url}"'
    (feed,), _, _ = prepared(tmp_path, text, day + timedelta(later), mirror=str(mirror))
    series = analyse_region(feed.dataset, feed.source.regions[0], None, 0)
    trends = summarise(series, feed.dataset.assumptions).trend
    assert "declining" not in Trend(trends[trends != Trend.UNKNOWN][-1]).name.lower()


@pytest.mark.parametrize(
    ("last", "day", "status", "out_of_season"),
    [
        ("2026-01-10", "2026-01-28", "live", False),
        ("2026-01-10", "2026-01-29", "stale", False),
        ("2026-01-10", "2026-07-01", "archive", False),
        ("2026-06-27", "2026-07-10", "live", False),
        ("2026-06-27", "2026-11-20", "live", True),
        ("2026-06-27", "2026-12-24", "stale", False),
        ("2026-06-27", "2027-03-01", "archive", False),
    ],
)
def test_status_follows_the_age_of_the_data(last, day, status, out_of_season):
    region = Region("all", "All", None, "region", date.fromisoformat(last), np.ones(1))
    source = Source("s", "S", "", "live", (region,), off_season=((5, 1), (11, 15)))
    found = with_status(replace(source, patience_days=18), date.fromisoformat(day))
    assert (found.status, found.out_of_season) == (status, out_of_season)
    assert with_status(source, date.fromisoformat(day)).status == "live"


def test_a_feed_that_stopped_still_has_its_last_week_completed(mirror, tmp_path):
    (feed,), _, _ = prepared(tmp_path, "[sources.eu-flu]", date(2027, 1, 1), mirror=str(mirror))
    assert feed.source.status == "archive"
    assert feed.dataset.repaired["eu-eea"].nowcast.value[-1] > 1.3 * 225


def weeks(first, last):
    rows = (
        f"2024-W{week:02},{code},{50 + week % 3}\n"
        for week in range(first, last + 1)
        for code in "12"
    )
    return "week,region,cases\n" + "".join(rows)


def section(name, *keys):
    head = f'[sources.{name}]\nurl = "{GITHUB}{name}.csv"\ndisease = "rsv"\n'
    return head + "".join(f"{key}\n" for key in keys)


def test_an_optional_source_costs_only_itself(tmp_path):
    (tmp_path / "here.csv").write_text(weeks(1, 30))
    (tmp_path / "odd.csv").write_text("nothing,useful\n1,2\n")
    text = section("gone", "optional = true") + section("odd", "optional = true") + section("here")
    sources, missing, report = prepared(tmp_path, text, date(2024, 8, 1), mirror=str(tmp_path))
    assert [each.source.id for each in sources] == ["here"]
    assert [each.id for each in missing] == ["gone", "odd"]
    assert not any(str(tmp_path) in each.reason for each in missing)
    assert len(report.problems) == 2
    with pytest.raises(InputError):
        prepared(tmp_path, section("odd") + section("here"), date(2024, 8, 1), mirror=str(tmp_path))


@pytest.mark.parametrize(
    ("key", "first", "last", "status"),
    [
        ("true", 20, 40, "live"),
        ("false", 20, 40, "stale"),
        ("true", 1, 20, "stale"),
        ("true", 39, 41, "stale"),
    ],
)
def test_a_file_may_lose_its_oldest_rows_and_no_others(tmp_path, key, first, last, status):
    for table in (weeks(1, 40), weeks(first, last)):
        (tmp_path / "a.csv").write_text(table)
        text = section("a", f"cuts_back = {key}")
        (read,), _, _ = prepared(tmp_path, text, date(2024, 10, 20), mirror=str(tmp_path))
    assert read.source.status == status


def test_a_second_file_gives_names_places_and_populations(tmp_path):
    (tmp_path / "a.csv").write_text(weeks(1, 30))
    (tmp_path / "states.csv").write_text("id;name;iso;people\n01;Kiel;DE-SH;900\n02;HH;de-hh;100\n")
    keys = ['regions_file = "states.csv"', 'name_column = "name"', 'place_column = "iso"']
    text = section("a", *keys, 'population_column = "people"')
    (read,), _, _ = prepared(tmp_path, text, date(2024, 8, 1), mirror=str(tmp_path))
    found = [(region.id, region.place, region.population) for region in read.source.regions]
    assert found == [("all", None, 1000), ("kiel", "de-sh", 900), ("hh", "de-hh", 100)]


def test_settings_without_a_source_say_what_will_be_downloaded(tmp_path, capsys):
    (tmp_path / "atlas.toml").write_text('title = "Ours"')
    assert len(load_settings(tmp_path / "atlas.toml").sources) == 11
    assert "names no source" in capsys.readouterr().err
