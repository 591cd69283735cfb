import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.browser.charts import draw_all, until
from tests.sites import regions_of, rows_of

PAGE = "demo/fictionia.html"


def test_a_real_regions_charts_are_drawn(visit, real_site):
    assert draw_all(visit(real_site, "rki/germany.html")) == 6


def test_the_chart_shows_the_csv_at_the_date_of_infection(visit, demo_site):
    page = visit(demo_site, PAGE)
    rows = rows_of(demo_site / "data/demo/fictionia.csv")
    last = f"t.x.at(-1) === '{rows[-11]['date']}' && t.y.at(-1) === {rows[-1]['atlas_revised']}"
    until(page, "r", f"plot.data.some((t) => t.name === 'R' && {last})")
    expect(page.locator("[data-figure=r] .key")).to_contain_text("True R")
    expect(page.locator("[data-figure=cases] .key")).to_contain_text("Forecast")


def test_the_answer_shows_before_plotly_loads(visit, demo_site):
    held = []
    page = visit(
        demo_site, PAGE, before=lambda p: p.route("**/plotly.min.js", lambda r: held.append(r))
    )
    expect(page.locator(".answer")).to_contain_text("95% interval")
    assert page.evaluate("window.Plotly") is None


def test_the_view_is_shared_by_all_charts_and_kept_in_the_url(visit, demo_site):
    page = visit(demo_site, PAGE)
    draw_all(page)
    page.get_by_role("button", name="3 mo").click()
    page.get_by_role("button", name="Log", exact=True).click()
    page.get_by_text("Compare with other methods").click()
    page.locator("[data-method=cori]").click()
    assert page.url.endswith("?range=91&log=1&methods=cori")
    page.reload()
    span = "Date.parse(plot.layout.xaxis.range[1]) - Date.parse(plot.layout.xaxis.range[0])"
    until(page, "cases", f"plot.layout.yaxis.type === 'log' && {span} === 91 * 864e5")
    until(page, "r", f"plot.data.some((t) => t.meta.y === 'cori') && {span} === 91 * 864e5")

    page.locator("[data-figure=cases]").scroll_into_view_if_needed()
    box = page.locator("[data-figure=cases] .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 100, steps=5)
    page.mouse.up()
    until(page, "r", f"{span} < 40 * 864e5")
    assert "from=" in page.url


def test_comparing_with_another_place(visit, demo_site):
    page = visit(demo_site, PAGE)
    page.get_by_label("Compare with another place").first.fill("quillh")
    expect(page.get_by_role("option", name="Quillhaven")).to_be_visible()
    page.keyboard.press("Enter")
    for figure in ("cases", "r"):
        until(page, figure, "plot.data.some((trace) => trace.name === 'Quillhaven')")
    until(page, "cases", "plot.layout.yaxis.title.text.includes('100,000')")
    assert page.url.endswith("compare=demo/quillhaven")
    page.reload()
    page.get_by_role("button", name="Remove Quillhaven").click()
    until(page, "r", "!plot.data.some((trace) => trace.name === 'Quillhaven')")


def test_a_backlog_is_marked_and_kept_out_of_the_range(visit, demo_site):
    rows = rows_of(demo_site / "data/demo/marigold-quay.csv")
    (backlog,) = (row for row in rows if row["note"] == "backlog")
    page = visit(demo_site, "demo/marigold-quay.html?range=182")
    marked = f"plot.data.some((t) => t.yaxis === 'y2' && t.x.includes('{backlog['date']}'))"
    until(page, "cases", f"{marked} && plot.layout.yaxis.range[1] < {backlog['reported']}")


def test_a_period_without_estimates_says_so(visit, demo_site):
    page = visit(demo_site, f"{PAGE}?from=1990-01-01&to=1990-06-01")
    notice = page.locator("[data-figure=r] .plot-empty")
    notice.get_by_role("button").click()
    expect(notice).to_be_hidden()


def test_a_chart_saves_as_an_image(visit, demo_site):
    page = visit(demo_site, PAGE)
    until(page, "r", "true")
    with page.expect_download() as download:
        page.locator("[data-figure=r] .save").click()
    assert download.value.suggested_filename == "fictionia-r.png"
    assert download.value.path().read_bytes().startswith(b"\x89PNG")


def test_switching_language_keeps_the_page_and_its_view(visit, demo_site):
    page = visit(demo_site, PAGE)
    until(page, "r", "true")
    page.get_by_role("button", name="1 yr").click()
    page.get_by_role("link", name="DE", exact=True).click()
    expect(page).to_have_url(re.compile(rf"/some/path/de/{PAGE}\?range=365$"))
    expect(page.locator(".answer .lede b")).to_have_text(re.compile(r"\d,\d\d"))
    expect(page.locator("[data-figure=cases] .key")).to_contain_text("Fälle")
    expect(page.locator("[data-figure=r] .ytick", has_text=",").first).to_be_visible()


@pytest.mark.parametrize(("day", "is_stale"), [(22, False), (31, True)])
def test_the_browser_works_out_that_a_live_source_is_stale(visit, real_site, day, is_stale):
    assert regions_of(real_site)["rki/germany"]["last_date"] == "2026-08-21"
    page = visit(real_site, "rki/index.html", today=datetime(2026, 8, day, 12))
    expect(page.get_by_text("Out of date")).to_be_visible(visible=is_stale)


def test_without_javascript_there_is_an_answer_and_no_empty_box(visit, demo_site):
    page = visit(demo_site, PAGE, java_script_enabled=False)
    expect(page.locator(".answer")).to_contain_text("95% interval")
    expect(page.locator(".chart").first).to_be_hidden()


def test_opened_from_disk_it_says_how_to_serve_it(browser, demo_site):
    page = browser.new_page()
    page.goto((demo_site / PAGE).as_uri())
    expect(page.get_by_text("rt-atlas serve")).to_be_visible()
    expect(page.locator(".chart").first).to_be_hidden()
    page.close()


def test_the_menu_leads_to_another_source_on_a_phone(visit, measures_site):
    page = visit(measures_site, "admissions/town.html", viewport={"width": 375, "height": 700})
    page.get_by_text("Sources", exact=True).click()
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Simulated deaths")).to_be_hidden()
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Simulated deaths").click()
    expect(page.locator("h1")).to_have_text("Simulated deaths")


def test_late_reports_and_holidays_are_drawn(visit, measures_site):
    last = rows_of(measures_site / "data/admissions/town.csv")[-1]
    page = visit(measures_site, "admissions/town.html")
    until(page, "cases", "true")
    traces = page.evaluate("document.querySelector('[data-figure=cases] .plot').data")
    by_name = {trace.get("name"): trace for trace in traces if trace.get("x")}
    assert last["date"] not in by_name["Admissions"]["x"]
    assert by_name["Reported so far"]["y"] == [float(last["reported"])]
    expected = by_name["Expected with late reports"]
    assert expected["y"] == [float(last["nowcast"])]
    top = expected["y"][0] + expected["error_y"]["array"][0]
    assert top == pytest.approx(float(last["nowcast_hi"]))
    assert "2025-12-25" in by_name["Public holiday"]["x"]


def test_a_comparison_says_what_each_line_counts(visit, measures_site):
    page = visit(measures_site, "admissions/town.html?compare=deaths/town")
    expect(page.locator("[data-figure=cases] .key li")).to_have_text(
        ["Town: Admissions", re.compile(": Deaths$")]
    )
    until(page, "cases", "plot.layout.yaxis.title.text === 'Per 100,000 in 7 days'")
