"""Place pages, their feeds and the level, as the build writes them."""

import gzip
from datetime import date, timedelta
from xml.etree import ElementTree

import numpy as np

from tests.sites import Html, broken_links, build, regions_of

ATOM = "{http://www.w3.org/2005/Atom}"


def test_every_place_has_a_light_page_and_a_feed(demo_site):
    codes = {each["place"] for each in regions_of(demo_site).values()} - {None}
    assert len(codes) > 3
    for code in codes:
        page = demo_site / "de" / "places" / f"{code}.html"
        assert len(gzip.compress(page.read_bytes())) <= 20_000
        assert f"{code}.xml" in Html(page).loads
        entries = ElementTree.parse(page.with_suffix(".xml")).findall(f"{ATOM}entry")
        assert len({each.findtext(f"{ATOM}id") for each in entries}) == len(entries) > 0


def test_the_page_gives_the_level_of_the_data_file(demo_site):
    regions = [each for each in regions_of(demo_site).values() if each["source"] == "demo-flu"]
    assert all(each["level"] for each in regions)
    for each in regions:
        page = (demo_site / "places" / f"{each['place']}.html").read_text("utf-8")
        card = page.split('data-source="demo-flu"')[1].split("</article>")[0]
        assert f"<b>{each['level'].replace('_', ' ').capitalize()} level</b>" in card


def test_a_source_called_places_keeps_its_folder_and_its_front_page(tmp_path):
    rng = np.random.default_rng(0)
    rows = [
        f"{date(2024, 1, 1) + timedelta(day)},{name},{code},{rng.poisson(40)}"
        for day in range(60)
        for name, code in (("Bay<b>ern", "DE-BY"), ("Hessen", "DE-HE"))
    ]
    (tmp_path / "counts.csv").write_text("\n".join(["date,region,code,cases", *rows]))
    (tmp_path / "atlas.toml").write_text("""
        languages = ["en"]
        [sources.places]
        path = "counts.csv"
        generation_time = "gamma:4,2"
        region_column = "region"
        place_column = "code"
    """)
    flags = "--config", tmp_path / "atlas.toml", "--cache", tmp_path / "cache", "--jobs", 1
    site = build(tmp_path / "site", *flags)
    assert "Is it growing here?" in Html(site / "index.html").text
    assert "table" in Html(site / "places/index.html").tags
    # The table says nothing of having ended, but its counts are years old.
    assert "no current figures on what is going around in Bay<b>ern." in (
        Html(site / "places-2/de-by.html").text
    )
    assert (
        ElementTree.parse(site / "places-2/de-by.xml").findtext(f"{ATOM}title")[:9] == "Bay<b>ern"
    )
    assert [each["level"] for each in regions_of(site).values()] == [None] * 3
    assert broken_links(site) == []
