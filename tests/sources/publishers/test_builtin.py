from collections import Counter
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from site_builder.errors import SourceError
from site_builder.sources.catalogue import feeds, read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.publishers.published import increments

RKI = feeds()["rki"].files
JHU = feeds()["jhu"].files
DPC = feeds()["dpc"].files


def test_rki_rows_are_dated_a_day_earlier(downloader):
    germany = read_feed("rki", downloader()).by_id["germany"]
    assert (germany.start, germany.last_date) == (date(2020, 3, 9), date(2020, 3, 28))
    assert_array_equal(germany.reported[:2], [100, 101])
    assert_array_equal(germany.deaths[:4], [np.nan, np.nan, np.nan, 2])
    assert (germany.population, germany.parts) == (8000, ())


def test_rki_states_are_sums_and_namesakes_differ_in_kind(downloader):
    regions = read_feed("rki", downloader()).by_id
    bavaria = regions["09"]
    assert (bavaria.parts, bavaria.population) == (("09162", "09184"), 1300)
    assert set(bavaria.reported) == {13}
    assert [(regions[key].name, regions[key].kind) for key in bavaria.parts] == [
        ("München", "city"),
        ("München", "district"),
    ]


@pytest.mark.parametrize(("renamed", "cases"), [(b"11002", 3), (b"11000", 2)])
def test_berlin_is_one_district_and_counts_once(published, downloader, renamed, cases):
    published[RKI["districts"]] = published[RKI["districts"]].replace(b"11002", renamed)
    (berlin,) = read_feed("rki", downloader()).children["11"]
    assert (berlin.id, berlin.name, berlin.population) == ("11000", "Berlin", 100 * cases)
    assert set(berlin.reported) == {cases}


def test_cases_of_no_district_do_not_cost_the_file(published, downloader):
    before = set(read_feed("rki", downloader()).by_id)
    published[RKI["districts"]] += b"2020-03-12,17000,NA,3\n2020-03-12,u,,1\n"
    source = read_feed("rki", downloader())
    assert (set(source.by_id), source.problems) == (before, ())


def test_a_missing_row_is_unknown_in_its_district_and_its_state(published, downloader):
    row = b"2020-03-12,09184,300,3\n"
    published[RKI["districts"]] = published[RKI["districts"]].replace(row, b"")
    regions = read_feed("rki", downloader()).by_id
    assert np.isnan([regions["09184"].reported[2], regions["09"].reported[2]]).all()


def test_a_state_that_lacks_a_district_is_not_passed_off_as_whole(published, downloader):
    lines = published[RKI["districts"]].splitlines(keepends=True)
    published[RKI["districts"]] = b"".join(line for line in lines if b",09184," not in line)
    (problem,) = read_feed("rki", downloader()).problems
    assert "München (09184)" in problem


def test_without_boundaries_districts_go_by_their_keys(published, downloader):
    del published[RKI["shapes"]]
    source = read_feed("rki", downloader())
    assert (source.status, source.by_id["09162"].name) == ("live", "Bayern 09162")


def test_italy(downloader):
    regions = read_feed("dpc", downloader()).by_id
    assert {key: region.parent for key, region in regions.items()} == {
        "italy": None,
        "north": "italy",
        "south": "italy",
        "03": "north",
        "15": "south",
        "21": "north",
        "021": "21",
        "063": "15",
    }
    shown = [regions[key] for key in ("italy", "north", "063")]
    assert [set(region.reported) for region in shown] == [{16}, {10}, {2}]
    assert [region.population for region in shown] == [1550, 1050, None]
    assert set(regions["north"].deaths) == {2}


def test_jhu_sums_count_what_is_no_place_and_each_case_once(downloader):
    source = read_feed("jhu", downloader())
    daily = {region.id: set(region.reported) for region in source.regions}
    assert (daily["china"], daily["denmark"], daily["world"]) == ({9}, {3}, {24})
    assert "diamond-princess" not in daily
    assert [region.id for region in source.regions if not region.listed] == ["china-unknown"]


def test_jhu_names_and_codes(downloader):
    facts = {
        r.id: (r.name, r.kind, r.country_code, r.population)
        for r in read_feed("jhu", downloader()).places
    }
    assert facts["korea-south"] == ("South Korea", "country", "KR", 51)
    assert facts["namibia"] == ("Namibia", "country", "NA", 3)
    assert facts["nauru"] == ("Nauru", "country", "NR", None)
    assert facts["china"] == ("China", "country", "CN", 1400)
    assert facts["china-hubei"] == ("Hubei", "province", None, 58)
    assert facts["denmark-greenland"] == ("Greenland", "territory", "GL", 1)


def test_increments_keep_revisions_and_lose_nothing_in_a_gap():
    assert_array_equal(increments(np.array([2, 5, np.nan, 9, 8])), [2, 3, np.nan, 4, -1])


@pytest.mark.parametrize(
    ("kind", "url", "old", "new"),
    [
        ("rki", RKI["nation"], b"00+", b"all"),
        ("rki", RKI["nation"], b"2020-03-12", b"9999-03-12"),
        ("rki", RKI["deaths"], b"2020-03-20", b"20.03.2020"),
        ("rki", RKI["districts"], b"Faelle_neu", b"Faelle"),
        ("rki", RKI["districts"], b"09184", b"../x"),
        ("rki", RKI["districts"], b"29,16063,400,4\n", b"29,160"),
        ("dpc", DPC["regions"], b"03,Lombardia", b"99,Lombardia"),
        ("dpc", DPC["provinces"], b"totale_casi", b"casi"),
        ("jhu", JHU["cases"], b"3/12/20", b"2020-03-12"),
        ("jhu", JHU["cases"], b"3/12/20", b"3/11/20"),
        ("jhu", JHU["cases"], b"Nauru", b"Namibia"),
        ("jhu", JHU["lookup"], b"Population", b"People"),
    ],
)
def test_a_changed_file_fails_or_makes_the_source_stale(published, downloader, kind, url, old, new):
    good, bad = published[url], published[url].replace(old, new)
    published[url] = bad
    with pytest.raises(SourceError, match="no good copy"):
        read_feed(kind, downloader())
    published[url] = good
    before = read_feed(kind, downloader())
    published[url] = bad
    after = read_feed(kind, downloader())
    assert (before.status, before.problems) == ("live" if kind == "rki" else "archive", ())
    assert after.status == "stale"
    assert url in after.problems[0]
    assert_array_equal(after.regions[0].reported, before.regions[0].reported)


def test_jhu_file_that_has_lost_days_has_shrunk(published, downloader):
    read_feed("jhu", downloader())
    lines = published[JHU["cases"]].splitlines()
    published[JHU["cases"]] = b"\n".join(line.rsplit(b",", 5)[0] for line in lines)
    assert "shrank" in read_feed("jhu", downloader()).problems[0]


@pytest.mark.parametrize(
    ("kind", "kinds", "cases", "last_date"),
    [
        ("rki", {"country": 1, "state": 16, "city": 106, "district": 294}, 39200992, "2026-08-21"),
        ("dpc", {"country": 1, "area": 3, "region": 21, "province": 107}, 26661679, "2025-01-08"),
        (
            "jhu",
            {"world": 1, "country": 197, "province": 54, "territory": 33},
            676568028,
            "2023-03-09",
        ),
    ],
)
def test_the_publishers_own_files(mirror, kind, kinds, cases, last_date):
    source = read_feed(kind, Downloader(mirror=str(mirror)))
    assert Counter(region.kind for region in source.places) == kinds
    assert (source.regions[0].reported.sum(), str(source.last_date)) == (cases, last_date)
    assert len(source.by_id) == len(source.regions)
    assert not source.problems
