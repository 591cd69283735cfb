import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.browser.charts import draw_all, until
from tests.sites import regions_of, rows_of

PAGE = "demo/fictionia.html"


def test_a_real_regions_charts_are_drawn(visit, real_site):
    page = visit(real_site, "rki/germany.html")
    assert draw_all(page) == 7
    expect(page.locator(".plot-empty:visible")).to_have_count(0)


def test_the_chart_shows_the_csv_at_the_date_of_infection(visit, demo_site):
    page = visit(demo_site, PAGE)
    rows = rows_of(demo_site / "data/demo/fictionia.csv")
    last = f"t.x.at(-1) === '{rows[-11]['date']}' && t.y.at(-1) === {rows[-1]['atlas_revised']}"
    until(page, "r", f"plot.data.some((t) => t.name === 'R' && {last})")
    expect(page.locator("[data-figure=r] .key")).to_contain_text("True R")
    expect(page.locator("[data-figure=cases] .key")).to_contain_text("Forecast")


def _boxes(page, selector):
    """Each element's text, and its place in the document."""
    return page.locator(selector).evaluate_all(
        """(all) => all.map((each) => {
          const { x, y, width, height } = each.getBoundingClientRect();
          return [each.textContent.trim(), [x, y + scrollY, width, height]];
        })"""
    )


def _middles(page, selector):
    return {text: box[1] + box[3] / 2 for text, box in _boxes(page, selector)}


@pytest.mark.parametrize(
    ("path", "width"),
    [("de/demo/marigold-quay", 375), ("demo-flu/fictionia", 375), ("demo/fictionia", 1280)],
)
def test_the_first_chart_shows_before_plotly_and_nothing_jumps(visit, demo_site, path, width):
    held = []
    page = visit(
        demo_site,
        f"{path}.html",
        before=lambda p: p.route("**/plotly.min.js", lambda route: held.append(route)),
        viewport={"width": width, "height": 800},
    )
    expect(page.locator(".answer")).to_contain_text("95")
    expect(page.locator(".first-chart")).to_be_visible()
    first = "[data-figure=cases]"
    ((_, area),) = _boxes(page, ".first-chart > svg")
    counts, around = _middles(page, ".counts text"), _boxes(page, f"{first} :is(li, .save)")
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    expect(page.locator(".first-chart")).to_have_count(0)
    assert _boxes(page, f"{first} .nsewdrag")[0][1] == pytest.approx(area, abs=2)
    assert _middles(page, f"{first} .ytick") == pytest.approx(counts, abs=2)
    assert _boxes(page, f"{first} :is(li, .save)") == around


def test_seasons_stand_side_by_side_and_the_page_leads_to_its_place(visit, demo_site):
    page = visit(demo_site, "demo-flu/frostmark.html")
    expect(page.locator("[data-figure=seasons] .key li")).to_have_text(
        ["2023/24", "2024/25", "2025/26", "2026/27"]
    )
    until(page, "seasons", "true")
    plot = page.locator("[data-figure=seasons] .plot")
    traces, (peak,) = plot.evaluate("({ data, layout }) => [data, layout.shapes]")
    rows = {row["date"]: row for row in rows_of(demo_site / "data/demo-flu/frostmark.csv")}
    for trace in traces:
        assert [day[4:] for day in trace["x"]] == [day[4:] for day in trace["customdata"]]
        weeks = [
            float(rows[day]["nowcast"] or rows[day]["reported"]) for day in trace["customdata"]
        ]
        assert trace["y"] == pytest.approx(weeks, abs=1)
    assert peak["y0"] == pytest.approx(sorted(max(each["y"]) for each in traces[:3])[1], abs=1)
    expect(page.locator(".answer")).to_contain_text("usual winter’s peak")
    page.locator(".place-links").get_by_role("link", name="RSV").click()
    expect(page).to_have_url(re.compile("/demo-rsv/frostmark.html$"))


def test_a_chart_that_would_open_empty_goes_further_back(visit, demo_site):
    rows = (demo_site / "data/demo/fictionia-dispersion.csv").read_text().splitlines()
    early = "\n".join([rows[0], *(row for row in rows[1:] if row < "2026-04")])
    page = visit(
        demo_site,
        PAGE,
        before=lambda p: p.route("**/*-dispersion.csv", lambda route: route.fulfill(body=early)),
    )
    chart = page.locator("[data-figure=dispersion]")
    chart.scroll_into_view_if_needed()
    until(page, "dispersion", "plot.layout.xaxis.range[1] < '2026-05'")
    expect(page.locator(".plot-earlier:visible")).to_have_count(1)
    expect(chart.locator(".plot-empty")).to_be_hidden()
    page.get_by_role("button", name="3 mo").click()
    expect(chart.locator(".plot-empty")).to_be_visible()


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
    expect(page.get_by_text("Out of date: no new data")).to_be_visible(visible=is_stale)


def test_without_javascript_there_is_an_answer_a_chart_and_no_empty_box(visit, demo_site):
    page = visit(demo_site, PAGE, java_script_enabled=False)
    expect(page.locator(".answer")).to_contain_text("95% interval")
    expect(page.locator(".chart:visible")).to_have_count(1)
    expect(page.get_by_role("img", name="with a forecast to January 2027")).to_be_visible()


def test_opened_from_disk_it_says_how_to_serve_it(browser, demo_site):
    page = browser.new_page()
    page.goto((demo_site / PAGE).as_uri())
    expect(page.get_by_text("rt-atlas serve")).to_be_visible()
    expect(page.locator(".chart:visible .first-chart")).to_have_count(1)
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
