import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_places import LANGUAGES, a_state
from tests.sites import regions_of, rows_of


def fill_of(shape):
    return shape.evaluate("each => getComputedStyle(each).fill")


def test_the_maps_switch_without_javascript(visit, demo_site):
    state, _ = a_state(demo_site)
    page = visit(demo_site, "index.html", java_script_enabled=False)
    shape = page.locator(f".area-map:visible a[href='places/{state['place']}.html']")
    for source in ("demo-flu", "demo-rsv"):
        page.locator(f"input[value={source}]").check()
        expect(page.locator(".area-map:visible")).to_have_attribute("data-panel", source)
        level = regions_of(demo_site)[f"{source}/{state['id']}"]["level"]
        expect(shape).to_have_attribute("data-step", level)
    page.get_by_role("radio", name="Trend", exact=True).check()
    by_trend = fill_of(shape)
    page.get_by_role("radio", name="Level", exact=True).check()
    assert by_trend != fill_of(shape)
    assert fill_of(shape) == fill_of(page.locator(f".legend:visible [data-step={level}]"))


def test_the_maps_view_survives_a_change_of_language(visit, demo_site):
    page = visit(demo_site, "index.html")
    source = page.locator(".tabs input").last.get_attribute("value")
    page.locator(".tabs input").last.check()
    page.get_by_role("radio", name="Level", exact=True).check()
    page.get_by_role("link", name="DE", exact=True).click()
    expect(page).to_have_url(re.compile(f"/de/index.html\\?map={source}&colour=level$"))
    expect(page.locator(".area-map:visible")).to_have_attribute("data-panel", source)
    expect(page.locator(".legend:visible")).to_contain_text("Hohes Niveau")


def test_the_front_page_is_light(visit, demo_site):
    responses = []
    page = visit(demo_site, "de/index.html", before=lambda p: p.on("response", responses.append))
    page.wait_for_load_state("networkidle")
    assert sum(len(each.body()) for each in responses) <= 250_000


@pytest.mark.parametrize("folder", LANGUAGES)
def test_the_readers_place_is_remembered_until_they_forget_it(visit, demo_site, folder):
    state, _ = a_state(demo_site)
    page = visit(demo_site, f"{folder}places/{state['place']}.html")
    sentence = page.locator("#saying").inner_text()
    page.goto(f"{folder}index.html")
    expect(page.locator("#my-place a")).to_have_text(sentence)
    page.locator("#my-place button").click()
    page.reload(wait_until="networkidle")
    expect(page.locator("#my-place")).to_be_hidden()
    expect(page.locator("#no-place")).to_be_visible()


def test_a_kept_place_outlasts_a_look_at_another(visit, demo_site):
    state, _ = a_state(demo_site)
    page = visit(demo_site, f"places/{state['place']}.html")
    page.get_by_role("button", name="Keep as my place").click()
    page.locator(".crumbs").get_by_role("link", name="Fictionia").click()
    expect(page.locator("#keep")).to_have_attribute("aria-pressed", "false")
    page.goto("it/index.html")
    expect(page.locator("#my-place a")).to_have_attribute("href", f"places/{state['place']}.html")


@pytest.mark.parametrize("folder", LANGUAGES)
def test_an_old_link_to_a_week_of_the_map_still_shows_it(visit, demo_site, folder):
    week = rows_of(demo_site / "data/demo/quillhaven.csv")[-1 - 7 * 12]["date"]
    page = visit(demo_site, f"{folder}index.html?week={week}&show=r")
    expect(page).to_have_url(re.compile(f"/path/{folder}demo/index.html\\?week={week}&show=r$"))
    expect(page.locator(".atlas:visible [aria-pressed=true]")).to_have_text("R")
    slider = page.get_by_role("slider")
    expect(slider).to_have_value(str(int(slider.get_attribute("max")) - 12))


def test_a_sources_map_shows_the_level(visit, demo_site):
    state, _ = a_state(demo_site)
    page = visit(demo_site, "demo-flu/index.html")
    page.get_by_role("button", name="Level").click()
    level = regions_of(demo_site)[f"demo-flu/{state['id']}"]["level"]
    shape = page.locator(f".map a[data-id={state['id']}]")
    expect(shape).to_have_attribute("data-fill", level)
    page.get_by_role("slider").fill("0")
    expect(shape).to_have_attribute("data-fill", "unknown")
