import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_accessibility import AXE, PHONE
from tests.sites import regions_of
from tests.support import unavailable

LANGUAGES = ["", "de/", "it/"]


def a_state(site):
    """One of Fictionia's regions, and a district in it."""
    regions = regions_of(site)
    district = regions["demo/quillhaven"]
    return regions[f"demo/{district['parent']}"], district


@pytest.mark.parametrize("folder", LANGUAGES)
def test_the_new_pages_pass_axe_and_fit_a_phone_in_both_themes(visit, demo_site, folder):
    if not AXE.exists():
        unavailable("axe-core is not installed (npm install)")
    place = f"places/{a_state(demo_site)[0]['place']}.html"
    page = visit(demo_site, f"{folder}{place}", viewport=PHONE)
    for path in (place, "places/index.html", "index.html"):
        page.goto(f"{folder}{path}")
        if path == "index.html":
            expect(page.locator("#my-place")).to_be_visible()
        page.add_script_tag(path=AXE)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            found = page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
            assert [(path, each["id"], each["nodes"][0]["html"]) for each in found] == []


def test_a_place_answers_without_javascript(visit, demo_site):
    state, _ = a_state(demo_site)
    page = visit(demo_site, f"places/{state['place']}.html", java_script_enabled=False)
    sentence = page.locator("#saying").inner_text()
    assert re.match(f"In {state['name']}, .* (is|are) ", sentence)
    assert sentence in page.locator("[property='og:description']").get_attribute("content")
    assert page.title().startswith(f"What is going around in {state['name']}?")
    assert sorted(page.locator(".disease h3").all_inner_texts()) == ["COVID-19", "Influenza", "RSV"]
    rsv = page.locator("[data-source=demo-rsv]")
    expect(rsv).to_contain_text("Hospital admissions")
    expect(rsv.locator(".ahead")).to_have_count(2)
    expect(rsv.locator("svg").first).to_be_visible()
    rsv.get_by_role("link", name="Charts and details").click()
    expect(page).to_have_url(re.compile(f"/demo-rsv/{state['id']}.html$"))


@pytest.mark.parametrize("folder", LANGUAGES)
def test_search_gives_one_hit_per_place(visit, demo_site, folder):
    state, _ = a_state(demo_site)
    page = visit(demo_site, f"{folder}index.html")
    page.locator("#search").fill(state["name"])
    expect(page.locator("#search-list b").get_by_text(state["name"], exact=True)).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(f"/path/{folder}places/{state['place']}.html$"))


def test_a_district_leads_to_its_state(visit, demo_site):
    state, district = a_state(demo_site)
    page = visit(demo_site, "index.html")
    page.locator("#search").fill(district["name"])
    expect(page.locator("#search-list b")).to_have_text([district["name"], state["name"]])
    page.keyboard.press("Enter")
    page.get_by_role("link", name=f"What is going around in {state['name']}?").click()
    expect(page.locator("h1")).to_have_text(state["name"])
