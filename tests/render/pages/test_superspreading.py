"""The page on superspreading, with much, little and nothing to show."""

import json
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from site_builder.analysis.superspreading.findings import analyse
from site_builder.render.kit.page import Frame, PageWriter
from site_builder.render.pages.superspreading.page import superspreading_page
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from tests.dispersion.outbreaks import dataset_of, outbreak, source_of

OWN_DISEASE = Assumptions(generation_time("gamma:4,1"), covid_presets=False)


def result_of(counts, source_id="test", **options):
    source = replace(source_of(counts, **options), id=source_id)
    return analyse(dataset_of(source, OWN_DISEASE), 0)


def written(folder, *results):
    """The page, and its figures, of which every chart and choice must have one."""
    frame = Frame("Atlas", ["en"], [result.source for result in results], date(2024, 6, 1))
    writer = PageWriter(folder, frame, "en")
    writer.write(superspreading_page(results, writer.language))
    html = (folder / "superspreading.html").read_text(encoding="utf-8")
    file = folder / "figures/superspreading.json"
    figures = json.loads(file.read_bytes())["figures"] if file.exists() else {}
    wanted = set()
    for name, chart in re.findall(r'data-figure="(\w+)"(.*?)</figure>', html, re.DOTALL):
        choices = re.findall(r'(?:data-choice|value)="([^"]+)"', chart)
        wanted |= {f"{name}:{choice}" for choice in choices} or {name}
    assert wanted == set(figures)
    return html, figures


def test_a_users_disease_gets_every_part_and_no_word_of_covid(tmp_path):
    result = result_of(outbreak(300, 70, days=50, growth=1.12, k=1))
    html, figures = written(tmp_path, result)
    typical = result.depths[0].typical[0.35]
    assert f"an estimated {typical.behind_most:.0%} of infected people" in html
    assert {name.partition(":")[0] for name in figures} == {
        *("groups", "r", "adjusted", "prob_0", "prob_1_5", "prob_20_plus", "lorenz"),
        *("widening", "tracing_20", "tracing_5", "fits"),
    }
    assert 'href="data/test/north-dispersion.csv"' in html
    for absent in ("COVID", "two weeks", "Momentum", "on many days a single area"):
        assert absent not in html


def test_each_key_figure_lies_within_its_range(tmp_path):
    html, _ = written(tmp_path, result_of(outbreak(300, 150, days=17, k=0.06)))
    figures = re.findall(r"<dd>([\d.]+)%?\s*<small>([\d.]+)%? to ([\d.]+)", html)
    assert len(figures) == 4
    assert all(float(lo) <= float(value) <= float(hi) for value, lo, hi in figures)


def test_very_high_counts_are_grey_and_give_no_headline(tmp_path):
    html, figures = written(tmp_path, result_of(outbreak(cases=3000)))
    assert "counts are too high for a reliable figure" in html
    for trace in figures["r:test/land"]["data"]:
        if any(trace["y"]):
            assert trace["line"]["color"].startswith("var(--muted")


def test_the_headline_comes_from_the_first_place_that_has_one(tmp_path):
    too_high, usable = result_of(outbreak(cases=3000)), result_of(outbreak(), "other")
    html, figures = written(tmp_path, too_high, usable)
    assert "of infected people" in html
    assert {"r:test/land", "r:other/land"} <= set(figures)


@pytest.mark.parametrize(
    ("counts", "said"),
    [
        (np.full((40, 30), 9.0), "no superspreading is detectable"),
        (outbreak(200, 100, k=3), "weak evidence"),
        (np.zeros((40, 30)), "cannot be measured"),
        (outbreak(days=10), "cannot be measured"),
    ],
)
def test_little_to_show_is_explained(tmp_path, counts, said):
    assert said in written(tmp_path, result_of(counts))[0]


def test_nothing_to_show_is_explained(tmp_path):
    assert "cannot be measured" in written(tmp_path)[0]


def test_a_dominant_area_is_named_as_text(tmp_path):
    counts = outbreak()
    counts[[25, 35], 0] += 2000
    html, _ = written(tmp_path, result_of(counts, names={0: "<script>x"}))
    assert "&lt;script&gt;x supplies over half" in html
    assert "<script>x" not in html
    assert "on many days a single area" in html
