"""The headline's study by date of infection meets its targets, and would notice if it did not."""

from dataclasses import replace

import numpy as np
import pytest

from site_builder.errors import InputError
from site_builder.validation.experiments.outbreaks import PUBLISHED, published, simulated
from site_builder.validation.studies.headline import outbreak_checks


def outcomes(outbreaks):
    return {check.outcome for check in outbreak_checks("Some", outbreaks)}


def test_the_simulated_outbreaks_are_covered_but_not_if_the_delay_is_ignored():
    outbreaks = simulated(300, runs=12)
    assert outcomes(outbreaks) == {"own target met"}
    prompt = [replace(e, assumptions=replace(e.assumptions, delay=None)) for e in outbreaks]
    assert "FAILED" in outcomes(prompt)


def test_the_simulator_has_its_size_and_loses_cases_on_holidays():
    outbreaks = simulated(300, runs=12)
    cases = np.array([each.counts.cases for each in outbreaks])
    holidays = np.array([each.counts.holidays for each in outbreaks])
    assert 200 < np.median(cases) < 450
    assert np.median((cases / np.roll(cases, 14, axis=1))[holidays]) == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize("name", PUBLISHED)
def test_others_outbreaks_are_covered(shared, name):
    found = outcomes(published(shared / "benchmarks", name))
    assert found - {"for comparison"} == {"own target met"}


def test_a_folder_without_benchmarks_is_named(tmp_path):
    with pytest.raises(InputError, match=r"weights\.csv.*--benchmarks"):
        published(tmp_path, "gostic")
