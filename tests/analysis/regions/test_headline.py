"""When the headline warns, or holds back."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from site_builder.analysis.model import Rules
from site_builder.analysis.regions.levels import levels_of
from site_builder.analysis.regions.series import analyse_region
from site_builder.analysis.regions.summary import summarise
from site_builder.render.kit.language import language
from site_builder.render.pages.overview import headline as summing_up
from site_builder.rt import Trend, generation_time
from site_builder.rt.model import Assumptions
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
    noisy = headline(np.resize([1.0, 1, 5, 1, 1, 1, 1], 14))
    assert (noisy.hi > 3 * noisy.lo, noisy.doubling_days) == (True, None)


def test_cases_that_imports_keep_level_are_not_said_to_halve():
    now = headline(np.full(98, 100.0), imported=np.full(98, 40.0))
    assert (now.r, now.imported, now.doubling_days) == (pytest.approx(0.6, abs=0.01), 280, None)


@pytest.mark.parametrize(
    ("days_ago", "warns"), [((), False), ((1,), False), ((2, 3, 4), True), ((20, 21, 22), False)]
)
def test_the_holiday_warning_stands_only_where_the_interval_is_wider(days_ago, warns):
    place = region("a", outbreaks(1, days=98)[0])
    dataset = repair(source(place))
    holidays = tuple(place.last_date - timedelta(days) for days in days_ago)
    usual = summaries(dataset)["a"].now
    now = summaries(replace(dataset, rules=Rules(holidays=holidays)))["a"].now
    assert now.near_holidays == warns
    assert (np.log(now.hi / now.lo) > 1.3 * np.log(usual.hi / usual.lo)) == warns


def test_a_slow_outbreak_has_a_trend_although_its_weeks_are_uneven():
    cases = np.r_[1, np.zeros(10), 2, 3, 2, np.zeros(8), 5, 9, 12, 8]
    dataset = repair(source(region("a", cases)))
    slow = Assumptions(generation_time("gamma:11.7,2"), covid_presets=False)
    assert summaries(replace(dataset, assumptions=slow))["a"].now.trend == Trend.GROWING


@pytest.mark.parametrize(("size", "opening"), [(3, "Few cases"), (300, "Growing or likely")])
def test_an_outbreak_in_one_region_is_not_called_few_cases(size, opening):
    outbreak = np.round(size * np.exp(0.04 * np.arange(-97, 1)))
    dataset = repair(source(region("z", outbreak), *(region(n, np.zeros(98)) for n in "abcdefghi")))
    (level,) = levels_of(dataset.source, summaries(dataset))
    assert (level.quiet, level.last_wave) == (True, None)
    assert summing_up(level, language("en")).startswith(opening)
