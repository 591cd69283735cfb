"""Johnson et al.'s figures, as ``rt-atlas validate`` checks them."""

from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.validation.studies import johnson


def test_without_data_the_formulas_and_simulations_hold_and_the_countries_are_skipped():
    checks = list(johnson.checks(lambda _source_id: None))
    outcomes = [check.outcome for check in checks]
    assert "FAILED" not in outcomes
    assert (outcomes.count("ok"), outcomes.count("skipped")) == (11, 3)
    missed = [check.printed for check in checks if check.outcome == "not reproduced"]
    assert missed == ["84.6", "81", "about 2.5"]


def test_every_figure_holds_on_the_mirror_and_table_2_is_owned_up_to(mirror):
    source = read_feed("jhu", Downloader(mirror=str(mirror)))
    checks = list(johnson.checks(lambda _source_id: source))
    assert [check for check in checks if check.outcome in ("FAILED", "skipped")] == []
    table_2 = [check for check in checks if "% coverage," in check.quantity]
    assert len(table_2) == 36
    assert all(check.outcome == "not reproduced" and check.remark for check in table_2)
