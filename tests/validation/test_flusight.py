from types import SimpleNamespace

from site_builder.validation.studies import flusight


def test_without_the_releases_it_is_skipped():
    checks = flusight.checks(SimpleNamespace(benchmarks=None))
    assert [check.outcome for check in checks] == ["skipped"]


def test_atlas_beats_the_ensemble_in_real_time(shared):
    checks = list(flusight.checks(SimpleNamespace(benchmarks=shared / "benchmarks")))
    targets = [check for check in checks if check.outcome != "for comparison"]
    assert [check.outcome for check in targets] == ["own target met"] * 16
    assert not any(check.remark for check in targets)  # no forecast is missing
