"""A row is ok only where the paper's figure or claim is met."""

import math
import re
from pathlib import Path

import pytest

from site_builder.validation import check
from site_builder.validation.check import Miss, Tolerance, between, near, paper_claim, paper_figure
from site_builder.validation.quick_figures import quick_figures


@pytest.mark.parametrize(
    ("ours", "printed", "outcome"),
    [
        (4.8687, "4.87", "ok"),
        (0.43, "0.4", "ok"),
        (0.43, "0.40", "FAILED"),
        (80.13, "81", "FAILED"),
        (math.nan, "81", "FAILED"),
        ((1.78, 0.86), "1.8, 0.9", "ok"),
        ((1.78, 0.84), "1.8, 0.9", "FAILED"),
    ],
)
def test_a_figure_must_round_as_printed(ours, printed, outcome):
    assert paper_figure("R", ours, printed).outcome == outcome


@pytest.mark.parametrize(
    ("ours", "outcome"), [(2.5, "ok"), (3.06, "not reproduced"), (4, "FAILED"), (2, "FAILED")]
)
def test_meeting_our_own_expectation_is_not_ok(ours, outcome):
    miss = Miss("Unknown.", near(3.1, 0.4))
    assert paper_figure("Width", ours, "2.5", miss=miss).outcome == outcome
    assert paper_claim("Width", ours, "about 2.5", near(2.5, 0.25), miss=miss).outcome == outcome


def test_a_miss_cannot_pass_for_a_tolerance_or_a_reading():
    with pytest.raises(ValueError, match="too wide"):
        paper_figure("Width", 3.06, "2.5", tolerance=Tolerance("Noise.", 0.6))
    with pytest.raises(ValueError, match="no reading"):
        paper_claim("Width", 3.06, "about 2.5", near(3.1, 0.4))


@pytest.mark.parametrize(
    ("ours", "band"),
    [(0.5, between(1, 2)), (math.nan, between(1, 2)), (1, check.above(1)), (1, check.under(1))],
)
def test_an_own_target_can_fail(ours, band):
    assert check.own_target("R", ours, band).outcome == "FAILED"


def test_a_peers_figure_gets_no_verdict_unless_we_have_none():
    outcomes = [check.beside_peer("WIS", ours, "hub", 1).outcome for ours in (0.5, 2, math.nan)]
    assert outcomes == ["for comparison", "for comparison", "FAILED"]


def test_no_study_sets_an_outcome_itself():
    home = Path(check.__file__)
    for path in set(home.parent.rglob("*.py")) - {home}:
        assert not re.search(r"\bCheck\(|\boutcome=", path.read_text("utf-8")), path.name


def test_the_methods_page_counts_own_targets_apart():
    figures = quick_figures()
    assert {figure.outcome for figure in figures if not figure.paper} == {"own target met"}
    assert [f.printed for f in figures if f.paper and f.outcome != "ok"] == [84.6]
