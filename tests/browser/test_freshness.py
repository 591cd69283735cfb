"""What a page says of its data's age, by the build's judgement and by the reader's clock."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest
from playwright.sync_api import expect

from site_builder.render.kit.assets import copy_static
from site_builder.render.kit.page import Frame, Page, PageWriter
from site_builder.render.kit.standing import Missing
from site_builder.render.pages.missing import missing_page
from site_builder.sources.model import Region, Source

LAST = date(2026, 4, 25)
REGION = Region("all", "All", None, "area", LAST, np.ones(1))
SOURCE = Source("flu", "Flu", "Office", "live", (REGION,), patience_days=12)
SOURCE = replace(SOURCE, off_season=((5, 20), (10, 31)))
TEMPLATE = """{% extends "base.html" %}{% from "parts/freshness.html" import freshness %}
{% block content %}{{ freshness(source) }}{% endblock %}"""


def site_with(folder, source, **frame):
    frame = Frame("Atlas", ["en"], [source], LAST, **frame)
    writer = PageWriter(folder, frame, "en")
    template = writer._templates.from_string(TEMPLATE)
    writer.write(Page("index.html", template, "Flu", "", {"source": source}))
    for missing in frame.missing:
        writer.write(missing_page(missing, writer.language))
    copy_static(folder)
    return folder


@pytest.mark.parametrize(
    ("pause_from", "today", "said"),
    [
        ((5, 20), (5, 7), []),
        ((5, 20), (5, 8), ["Out of date"]),
        ((5, 1), (8, 1), ["Out of season"]),
        ((5, 1), (11, 20), ["Out of date"]),
    ],
)
def test_the_browser_keeps_to_the_feeds_patience_and_season(
    visit, tmp_path, pause_from, today, said
):
    site = site_with(tmp_path / "site", replace(SOURCE, off_season=(pause_from, (10, 31))))
    page = visit(site, "index.html", today=datetime(2026, *today, 12))
    expect(page.locator("main .notice:visible")).to_have_count(len(said))
    expect(page.locator("main .notice:visible")).to_contain_text(said)


def test_a_look_back_is_not_judged_by_todays_clock(visit, tmp_path):
    site = site_with(tmp_path / "site", SOURCE, as_of=LAST)
    page = visit(site, "index.html", today=datetime(2027, 1, 1))
    expect(page.locator("main .notice:visible")).to_have_text(
        "A look back. This site shows the situation on 25 April 2026, not today’s."
    )


def test_a_missing_source_is_in_the_menu_and_says_why(visit, tmp_path):
    missing = Missing("rsv", "RSV", "Office, CC0", None, "No <file>.")
    page = visit(site_with(tmp_path / "site", SOURCE, missing=[missing]), "index.html")
    page.get_by_text("Sources", exact=True).click()
    page.get_by_role("link", name="RSV").click()
    expect(page.locator("main")).to_contain_text("No <file>.")
    expect(page.locator("main")).to_contain_text("Office, CC0")
