"""The coverage study meets its targets, and would notice if it did not."""

from dataclasses import replace

import numpy as np
import pytest

from site_builder.rt.methods import METHODS
from site_builder.rt.model import Estimate
from site_builder.validation.studies import coverage


def test_every_target_is_met_and_every_method_is_shown():
    checks = list(coverage.checks(lambda _source_id: None))
    assert [check for check in checks if check.outcome != "own target met"] == []
    assert {f"{name}, by size" for name in METHODS} <= {check.quantity for check in checks}


def test_coris_interval_fails_the_headlines_targets():
    studies = (coverage.simulate_series(size, 1) for size in coverage.SIZES)
    cori = [coverage.score(METHODS["cori"], study) for study in studies]
    assert {check.outcome for check in coverage.headline_checks(cori, cori)} == {"FAILED"}


def test_the_interval_score_is_the_width_and_forty_times_the_miss():
    def fixed(counts, _assumptions, _seed):
        return Estimate(*np.outer([1, 0.9, 1.1], np.ones(counts.cases.size)))

    days = coverage.simulate_series(20, 1).cases.shape[1]
    truth = np.outer([1.0, 1.3], np.ones(days))
    found = coverage.score(
        replace(METHODS["cori"], run=fixed), coverage.SimulatedSeries(truth, truth, truth)
    )
    assert (found.coverage, found.width, found.error) == pytest.approx((0.5, 0.2, 0.15))
    assert found.interval_score == pytest.approx(0.2 + 40 * 0.2 / 2)


@pytest.mark.parametrize("size", [20, 300, 20000])
@pytest.mark.parametrize("days", [(2,), (1, 4), (0, 1, 2, 3, 4)])
def test_batches_widen_the_interval_and_keep_its_coverage(size, days):
    whole = coverage.simulate_series(size, 1)
    study = coverage.SimulatedSeries(whole.cases[::5], whole.daily_r[::5], whole.weekly_r[::5])
    batched = coverage.score(METHODS["atlas"], study, coverage.from_batches(*days))
    assert batched.coverage >= 0.92
    assert batched.width > coverage.score(METHODS["atlas"], study).width
