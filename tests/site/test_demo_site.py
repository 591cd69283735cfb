import gzip
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from site_builder.rt.methods import METHODS
from tests.sites import Html, broken_links, index_of, regions_of, rows_of

TOPICS = ("forecasts", "superspreading", "severity", "methods")


def test_every_route_exists_in_every_language(demo_site):
    routes = ["index", "demo/index", *TOPICS, *regions_of(demo_site)]
    for folder, code in (("", "en"), ("de/", "de"), ("it/", "it")):
        for route in routes:
            assert f'<html lang="{code}"' in (demo_site / f"{folder}{route}.html").read_text(
                "utf-8"
            )


def test_no_link_is_broken(demo_site):
    assert broken_links(demo_site) == []


def test_every_page_says_that_it_is_simulated(demo_site):
    for page in [*demo_site.glob("*.html"), *demo_site.glob("demo*/*.html")]:
        assert "simulated" in Html(page).text.lower(), page


def test_the_index_of_regions_keeps_its_promise(demo_site):
    index = index_of(demo_site)
    assert index["schema"] == 1
    assert [(s["id"], s["status"]) for s in index["sources"]] == [
        (source, "simulated") for source in ("demo", "demo-flu", "demo-rsv")
    ]
    assert [method["id"] for method in index["methods"]] == list(METHODS)
    keys = {
        "source",
        "id",
        "name",
        "parent",
        "population",
        "last_date",
        "r",
        "r_lo",
        "r_hi",
        "trend",
    }
    assert all(keys <= set(region) for region in index["regions"])


def test_a_regions_csv_keeps_its_columns(demo_site):
    last = rows_of(demo_site / "data/demo/fictionia.csv")[-1]
    methods = [f"{method}{end}" for method in METHODS for end in ("", "_lo", "_hi")]
    assert list(last)[: 4 + len(methods)] == ["date", "reported", "cases", "note", *methods]
    assert {"growth_rate", "doubling_time", "overdispersion", "trend", "cfr", "true_r"} <= set(last)
    assert re.fullmatch(r"\d\.\d{3}", last["atlas"])


def test_page_index_and_csv_give_one_answer(demo_site):
    for path, region in regions_of(demo_site).items():
        text = Html(demo_site / f"{path}.html").text
        rows = {row["date"]: row for row in rows_of(demo_site / f"data/{path}.csv")}
        row = rows[region["week_ending"]]
        assert (region["trend"] or "") == row["trend"]
        if region["r"] is None:
            assert "R was" not in text
        else:
            assert region["r"] == pytest.approx(float(row["atlas"]), abs=0.0011)
            assert float(re.search(r"R was ([\d.]+)", text)[1]) == pytest.approx(
                region["r"], abs=0.006
            )


def test_stable_is_said_only_of_a_narrow_interval(demo_site):
    said = set()
    for path, region in regions_of(demo_site).items():
        if region["trend"] == "not_changing":
            words = (
                "Stable" if region["r_lo"] > 0.869 and region["r_hi"] <= 1.15 else "No clear trend"
            )
            assert f" {words} R was" in Html(demo_site / f"{path}.html").text
            said.add(words)
    assert said == {"Stable", "No clear trend"}
    for file in (*demo_site.rglob("*.html"), *demo_site.rglob("*.xml")):
        assert "not changing" not in file.read_text("utf-8").lower(), file


def test_little_must_load_before_a_regions_first_chart(demo_site):
    for path in regions_of(demo_site):
        assert len(gzip.compress((demo_site / f"de/{path}.html").read_bytes())) <= 20_000
    page = demo_site / "demo/fictionia.html"
    assert 'class="bars"' in page.read_text("utf-8")
    named = {(page.parent / link).resolve() for link in Html(page).loads}
    assert sum(len(gzip.compress(file.read_bytes())) for file in named) <= 20_000


def test_a_place_with_too_few_cases_says_so(demo_site):
    few = [path for path, each in regions_of(demo_site).items() if each["trend"] == "too_few_cases"]
    assert "too few to estimate R" in Html(demo_site / f"{few[0]}.html").text


def test_the_published_intervals_hold_the_simulations_truth(demo_site):
    held = []
    for path in regions_of(demo_site):
        rows = rows_of(demo_site / f"data/{path}.csv")
        # An estimate describes the middle of its week.
        for middle, row in zip(rows, rows[3:], strict=False):
            if row["atlas"] and middle["true_r"]:
                held.append(
                    float(row["atlas_lo"]) <= float(middle["true_r"]) <= float(row["atlas_hi"])
                )
    assert 0.9 < np.mean(held) < 0.99


def test_a_planted_backlog_is_kept_marked_and_listed(demo_site):
    (row,) = [
        r for r in rows_of(demo_site / "data/demo/marigold-quay.csv") if r["note"] == "backlog"
    ]
    assert float(row["reported"]) > 3 * float(row["cases"])
    assert (
        f"published: {int(row['reported']):,}" in Html(demo_site / "demo/marigold-quay.html").text
    )


def test_the_feed_reports_real_changes_of_trend(demo_site):
    entries = ElementTree.parse(demo_site / "demo/feed.xml").findall("{*}entry")
    assert len({entry.findtext("{*}id") for entry in entries}) == len(entries) > 5
    day, page = entries[0].findtext("{*}updated")[:10], entries[0].find(".//{*}a").get("href")
    rows = rows_of(demo_site / "data/demo" / page.replace(".html", ".csv"))
    before, after = [row["trend"] for row in rows if row["date"] <= day and row["trend"]][-2:]
    text = entries[0].find(".//{*}li")
    assert before != after or "Stable" in "".join(text.itertext())


def test_every_trace_names_columns_that_exist(demo_site, measures_site):
    figures = json.loads((demo_site / "figures/demo/region.json").read_text("utf-8"))["figures"]
    files = {"days": "fictionia.csv", "dispersion": "fictionia-dispersion.csv"}
    columns = {
        table: set(rows_of(demo_site / "data/demo" / name)[0]) for table, name in files.items()
    }
    columns["days"] |= set(rows_of(measures_site / "data/admissions/town.csv")[0])  # a nowcast's
    for meta in (trace["meta"] for figure in figures.values() for trace in figure["data"]):
        named = {meta["y"], *meta.get("also", ()), *meta.get("rows", ()), *meta.get("unless", ())}
        assert named <= columns.get(meta.get("table", "days"), named)


def test_the_404_page_needs_no_other_file(demo_site):
    page = Html(demo_site / "404.html")
    assert (page.loads, page.links) == (
        ["data:,"],
        ["/index.html", "/de/index.html", "/it/index.html"],
    )
