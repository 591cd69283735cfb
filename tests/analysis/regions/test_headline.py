"""When the headline warns, or holds back."""

from datetime import date

import numpy as np
import pytest

from site_builder.analysis.regions.levels import levels_of
from site_builder.analysis.regions.series import analyse_region
from site_builder.analysis.regions.summary import summarise
from site_builder.render.kit.language import language
from site_builder.render.pages.overview import headline as summing_up
from tests.cleaning.faults import outbreaks, replaced, rhythm
from tests.cleaning.regions import region, repair, source


def summaries(dataset):
    return {
        each.id: summarise(analyse_region(dataset, each, None, seed=0), dataset.assumptions)
        for each in dataset.source.regions
    }


def headline(reported, **fields):
    return summaries(repair(source(region("a", reported, **fields))))["a"].now


def test_the_headline_says_when_it_rests_on_repairs_or_is_withheld():
    cases = outbreaks(1, days=98)[0]
    assert not headline(cases).rests_on_repairs
    batched = headline(rhythm(cases, 56, {6}))
    assert (batched.rests_on_repairs, batched.r is None) == (True, False)
    guessed = headline(replaced(cases, 92, 4, np.nan))
    assert (guessed.mostly_guessed, guessed.r) == (True, None)


def test_repeated_revisions_that_undo_the_cases_withhold_the_trend():
    cases = np.full(98, 9.0)
    cases[87] = -60
    assert headline(cases).r is not None
    cases[[91, 95]] = -30
    now = headline(cases)
    assert (now.r, now.mostly_guessed) == (None, True)


def test_a_last_report_that_may_be_a_backlog_is_pointed_out():
    # In a series as noisy as this, the repairs cannot tell yet.
    cases = np.round(np.random.default_rng(0).lognormal(6, 0.5, 98))
    assert not headline(cases).ends_on_a_jump
    now = headline(replaced(cases, 97, 1, 2.6 * cases[-17:].max()))
    assert (now.ends_on_a_jump, now.r > 1) == (True, True)


def test_a_very_wide_interval_gives_no_doubling_time():
    growing = np.exp(0.05 * np.arange(-97, 1))
    assert headline(np.round(400 * growing)).doubling_days == pytest.approx(13.9, abs=0.5)
    noisy = headline(np.random.default_rng(0).negative_binomial(2, 2 / 7, 98))
    assert (noisy.hi > 3 * noisy.lo, noisy.doubling_days) == (True, None)


def test_cases_that_imports_keep_level_are_not_said_to_halve():
    now = headline(np.full(98, 100.0), imported=np.full(98, 40.0))
    assert (now.r, now.imported, now.doubling_days) == (pytest.approx(0.6, abs=0.01), 280, None)


@pytest.mark.parametrize(
    ("first", "last"),
    [("2021-04-02", "2021-04-22"), ("2025-04-18", "2025-05-08"), ("2023-12-24", "2024-01-20")],
)
def test_holidays_are_new_year_and_each_years_easter(first, last):
    days = range(
        date.fromisoformat(first).toordinal() - 1, date.fromisoformat(last).toordinal() + 2
    )
    before, *within, after = (near_holidays(date.fromordinal(day)) for day in days)
    assert (before, all(within), after) == (False, True, False)


@pytest.mark.parametrize(("size", "opening"), [(3, "Few cases"), (300, "Growing or likely")])
def test_an_outbreak_in_one_region_is_not_called_few_cases(size, opening):
    outbreak = np.round(size * np.exp(0.04 * np.arange(-97, 1)))
    dataset = repair(source(region("z", outbreak), *(region(n, np.zeros(98)) for n in "abcdefghi")))
    (level,) = levels_of(dataset.source, summaries(dataset))
    assert (level.quiet, level.last_wave) == (True, None)
    assert summing_up(level, language("en")).startswith(opening)
