from pathlib import Path

import pytest

from tests.browser.charts import draw_all
from tests.support import unavailable

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
PAGES = [
    "index",
    "demo/index",
    "demo/fictionia",
    "forecasts",
    "superspreading",
    "severity",
    "methods",
    "404",
]
PHONE = {"width": 375, "height": 800}


def unfold(page):
    page.evaluate("for (const each of document.querySelectorAll('details')) each.open = true")
    draw_all(page)


@pytest.mark.parametrize("name", PAGES)
def test_axe_finds_nothing_serious_in_either_theme(visit, demo_site, name):
    if not AXE.exists():
        unavailable("axe-core is not installed (npm install)")
    page = visit(demo_site, f"{name}.html")
    unfold(page)
    page.add_script_tag(path=AXE)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        found = page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
        grave = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"]) for each in grave] == []


@pytest.mark.parametrize("name", PAGES)
def test_nothing_overflows_a_phone(visit, demo_site, name):
    """In German, whose words are the longest."""
    page = visit(demo_site, "404.html" if name == "404" else f"de/{name}.html", viewport=PHONE)
    unfold(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
