import re

import pytest
from playwright.sync_api import expect

from tests.sites import regions_of, rows_of


def test_search_by_keyboard(visit, demo_site):
    page = visit(demo_site, "methods.html")
    page.keyboard.press("/")
    page.keyboard.type("GLIMMERPÖRT")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("/some/path/demo/glimmerport.html$"))


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("munchen", ["München.*City", "München.*District"]),
        ("Muenchen", ["München.*City", "München.*District"]),
        ("munich", ["München.*City"]),
        ("forli", ["Forlì"]),
        ("Österreich", ["Austria"]),
        ("qqq", ["No place"]),
    ],
)
def test_search_forgives_accents_and_language(visit, real_site, typed, found):
    page = visit(real_site, "index.html")
    page.locator("#search").fill(typed)
    for position, pattern in enumerate(found):
        expect(page.locator("#search-list li").nth(position)).to_have_text(re.compile(pattern))


def fill_of(row):
    if row["trend"] != "not_changing":
        return row["trend"]
    is_narrow = float(row["atlas_lo"]) > 0.869 and float(row["atlas_hi"]) <= 1.15
    return "stable" if is_narrow else "not_changing"


def test_the_map_follows_its_measure_and_its_slider(visit, demo_site):
    requests = []
    page = visit(
        demo_site,
        "demo/index.html",
        before=lambda p: p.on("request", lambda r: requests.append(r.url)),
    )
    shape = page.locator(".map a[data-id=quillhaven]")
    rows = rows_of(demo_site / "data/demo/quillhaven.csv")
    expect(shape).to_have_attribute("data-fill", fill_of(rows[-1]))
    assert not [url for url in requests if re.search("plotly|figures/", url)]

    slider = page.get_by_role("slider")
    last = int(slider.get_attribute("max"))
    for weeks_back in (12, 20, 30):
        slider.fill(str(last - weeks_back))
        expect(shape).to_have_attribute("data-fill", fill_of(rows[-1 - 7 * weeks_back]))
    page.get_by_role("button", name="Incidence").click()
    assert page.url.endswith(f"week={rows[-1 - 7 * 30]['date']}&show=load")
    page.reload()
    expect(slider).to_have_value(str(last - 30))
    expect(shape).to_have_attribute("data-fill", re.compile(r"load\d"))
    shape.dispatch_event("click")
    expect(page).to_have_url(re.compile(r"demo/quillhaven.html\?from="))


def test_a_quiet_week_shows_the_burden_and_offers_the_last_wave(visit, real_site):
    page = visit(real_site, "flu/index.html")
    expect(page.locator(".lede").first).to_contain_text("Few cases")
    expect(page.locator(".atlas [aria-pressed=true]")).to_have_text("Incidence")
    page.get_by_role("button", name="Show the last wave").click()
    expect(page.locator("output")).to_have_text(re.compile("(January|February) 2026"))
    expect(page.locator(".map [data-fill=too_few_cases]")).to_have_count(0)


def test_levels_sorting_and_filtering(visit, demo_site):
    page = visit(demo_site, "demo/index.html")
    regions = [each for each in regions_of(demo_site).values() if each["source"] == "demo"]
    names = page.locator(".places:visible tbody tr:visible th a")
    page.get_by_role("button", name="R", exact=True).last.click()
    districts = [each for each in regions if each["kind"] in ("district", "city") and each["r"]]
    expect(names.first).to_have_text(max(districts, key=lambda each: each["r"])["name"])
    page.get_by_role("button", name=re.compile(r"^R\b")).last.click()
    expect(names.first).to_have_text(min(districts, key=lambda each: each["r"])["name"])
    page.get_by_label("Filter by name").fill("quill")
    expect(names).to_have_text(["Quillhaven"])
    page.get_by_role("button", name="Regions").click()
    expect(names).to_have_count(sum(each["kind"] == "region" for each in regions))


def test_without_javascript_there_is_a_map_and_a_table(visit, demo_site):
    page = visit(demo_site, "demo/index.html", java_script_enabled=False)
    expect(page.locator(".map a[data-fill=growing]").first).to_be_visible()
    expect(page.get_by_role("link", name="Quillhaven", exact=True)).to_be_visible()
    expect(page.get_by_role("slider")).to_be_hidden()
