"""Braumann et al.'s figures, as ``rt-atlas validate`` checks them."""

import pytest

from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.validation.studies import braumann


@pytest.fixture(autouse=True)
def _without_the_slow_rows(monkeypatch):
    """The tests of the dispersion package hold the intervals' coverage."""
    monkeypatch.setattr(braumann, "_coverage_checks", list)


def test_without_data_a_known_r_is_found_and_germany_is_skipped():
    outcomes = [check.outcome for check in braumann.checks(lambda _source_id: None)]
    assert outcomes == ["own target met"] * 4 + ["skipped"] * 3


def test_every_figure_holds_on_the_mirror_and_the_test_counts_are_owned_up_to(mirror):
    source = read_feed("rki", Downloader(mirror=str(mirror)))
    checks = list(braumann.checks(lambda _source_id: source))
    assert [check for check in checks if check.outcome in ("FAILED", "skipped")] == []
    counts = [check for check in checks if check.quantity.startswith("Rejections")]
    assert [(check.printed, check.outcome) for check in counts] == [
        ("8", "not reproduced"),
        ("2", "not reproduced"),
    ]
