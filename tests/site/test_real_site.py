"""The repository's own site, built from the mirror of the real downloads."""

import gzip
from collections import Counter

from tests.sites import Html, broken_links, index_of, regions_of, rows_of


def gzipped(path):
    return len(gzip.compress(path.read_bytes()))


def test_every_region_is_built_with_no_broken_link(real_site):
    counts = Counter(region["source"] for region in regions_of(real_site).values())
    assert (counts["rki"], counts["dpc"], counts["flu"]) == (417, 132, 17)
    assert 275 <= counts["jhu"] <= 290
    assert broken_links(real_site) == []


def test_the_site_and_its_pages_keep_their_size(real_site):
    assert sum(path.stat().st_size for path in real_site.rglob("*") if path.is_file()) <= 500e6
    static = [*real_site.glob("static/js/**/*.js"), real_site / "static/site.css"]
    for folder in (real_site, real_site / "de", real_site / "it"):
        assert max(gzipped(folder / f"{path}.html") for path in regions_of(real_site)) <= 15_000
        for page in (folder / "index.html", *folder.glob("*/index.html")):
            assert gzipped(page) + sum(map(gzipped, static)) <= 250_000


def test_an_archive_never_passes_for_today(real_site):
    statuses = {source["id"]: source["status"] for source in index_of(real_site)["sources"]}
    assert len(statuses) == 11
    assert [statuses[key] for key in ("rki", "jhu", "dpc")] == ["live", "archive", "archive"]
    assert statuses["eu-flu"] == "archive"  # the mirror's copy is of May
    assert "archive, data to 9 March 2023" in Html(real_site / "jhu/austria.html").text
    assert "archive, data to 8 January 2025" in Html(real_site / "dpc/063.html").text


def test_an_answer_from_the_turn_of_the_year_warns_of_holidays(real_site):
    assert "Holidays have just delayed" in Html(real_site / "dpc/italy.html").text
    assert "Holidays have just delayed" not in Html(real_site / "jhu/austria.html").text


def test_a_region_that_stopped_reporting_has_no_r(real_site):
    belarus = regions_of(real_site)["jhu/belarus"]
    assert (belarus["r"], belarus["trend"], belarus["last_date"]) == (None, None, "2022-07-05")
    assert "No reports since 5 July 2022" in Html(real_site / "jhu/belarus.html").text


def test_a_region_that_ends_early_shows_its_own_date(real_site):
    assert "data for this place end on 1 June 2023" in Html(real_site / "rki/09162.html").text


def test_the_incomplete_days_are_published_but_not_used(real_site):
    *_, complete, first, second, third = rows_of(real_site / "data/rki/germany.csv")
    assert complete["atlas"]
    assert all(row["reported"] and not row["atlas"] for row in (first, second, third))


def test_the_influenza_wave_grows_in_january_and_declines_in_march(real_site):
    trends = {row["date"]: row["trend"] for row in rows_of(real_site / "data/flu/deutschland.csv")}
    assert {trends[f"2025-01-{day}"] for day in (12, 19, 26)} <= {"growing", "likely_growing"}
    assert {trends[f"2025-03-{day}"] for day in (16, 23, 30)} <= {"declining", "likely_declining"}


def test_weekly_counts_are_explained_and_not_called_repairs(real_site):
    text = Html(real_site / "flu/deutschland.html").text
    assert "daily counts are rebuilt from each total" in text
    assert "From weekly totals:" not in text


def test_a_quiet_week_in_the_districts_is_said_plainly(real_site):
    assert "Few cases are being reported" in Html(real_site / "rki/index.html").text
