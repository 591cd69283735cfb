import json
import re
from datetime import date

import numpy as np
import pytest

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.analysis.regions.estimates import applicable_methods
from site_builder.analysis.results import Prepared
from site_builder.analysis.settings import assumptions_for
from site_builder.config import SourceSettings
from site_builder.render.kit.page import Frame, PageWriter
from site_builder.render.pages.methods import methods_page
from site_builder.rt.methods import METHODS
from site_builder.sources.model import Region, Source
from site_builder.validation import evidence
from site_builder.validation.quick_figures import quick_figures

GROWING = np.round(200 * np.exp(0.03 * np.arange(140)))


@pytest.fixture(autouse=True)
def few_runs(monkeypatch):
    monkeypatch.setattr(evidence, "_SEIR_RUNS", 200)


def prepared(kind, cases=GROWING, start=date(2020, 3, 1), name="Germany", weekly=False, **settings):
    region = Region("germany", name, None, "country", start, cases)
    source = Source(kind, f"{name} ({kind})", "Test", "live", (region,), weekly=weekly)
    if kind != "table":
        settings["disease"] = "covid-19"
    own = SourceSettings(kind=kind, **{"generation_time": "hotz"} | settings)
    return Prepared(
        repair_source(source, Rules(), assumptions_for(own, source)), own, None, {}, None
    )


def written(folder, *sources):
    frame = Frame("Test", ["en"], [each.source for each in sources], date(2021, 1, 1))
    writer = PageWriter(folder, frame, "en")
    writer.write(methods_page(evidence.gather_evidence(sources, 0), writer.language))
    html = (folder / "methods.html").read_text(encoding="utf-8")
    figures = json.loads((folder / "figures" / "methods.json").read_bytes())["figures"]
    assert set(re.findall('data-figure="(.*?)"', html)) == {key.split(":")[0] for key in figures}
    return html, figures


def explained(html):
    return re.findall('<h3 id="(.*?)"', html)


def test_a_covid_site_explains_every_method_and_shows_all_studies(tmp_path):
    html, figures = written(tmp_path, prepared("rki", k=0.072), prepared("jhu"))
    assert explained(html) == list(METHODS)
    assert html.count('display="block"') >= len(METHODS)
    assert "\\" not in html, "LaTeX that was not converted"
    assert {"publishers", "profiles", "fixed-days", "coverage"} <= set(figures)
    assert "Gangelt" in html
    assert "Repairs can revise recent history" in html
    assert "does not cover lasting changes in testing" in html


def test_another_disease_gets_nothing_about_covid_and_no_method_it_lacks(tmp_path):
    weeks = np.where(np.arange(140) % 7 == 6, 7 * GROWING, np.nan)
    flu = prepared("table", weeks, name="<i>Flu</i>", weekly=True, generation_time="gamma:2.6,1.5")
    html, figures = written(tmp_path, flu)
    assert explained(html) == [method.id for method in applicable_methods(flu.dataset.assumptions)]
    assert not re.search("COVID|SARS|Gangelt|JHU|<code>hotz|<i>", html)
    assert [line["name"] for line in figures["fixed-days"]["data"]] == [
        f"{n} d" for n in range(1, 6)
    ]


def test_a_source_without_estimates_still_gets_the_page(tmp_path):
    html, figures = written(tmp_path, prepared("rki", np.zeros(5)))
    assert "fixed-days" not in figures
    assert "A simulated epidemic" in html


def test_two_publishers_are_compared_on_the_same_dates():
    wave = np.round(3000 + 2000 * np.sin(np.arange(140) / 10))
    sources = [prepared("rki", wave), prepared("jhu", wave[9:], start=date(2020, 3, 10))]
    compared = evidence.gather_evidence(sources, 0).publishers
    assert compared.start == date(2020, 3, 17)
    assert compared.median_gap < 1e-9


def test_a_longer_generation_moves_r_further_from_one():
    variants = evidence.gather_evidence([prepared("rki")], 0).fixed_days.variants
    for days, r in variants.items():
        assert r[-1] == pytest.approx(np.exp(0.03 * int(days)), rel=1e-3)


def test_quick_figures_round_as_printed_unless_they_say_why_not():
    for figure in quick_figures():
        agrees = round(figure.ours, figure.decimals) == figure.printed
        assert agrees != ("another k" in figure.quantity), figure
