"""The headline estimator: what it estimates, what it withholds, and what widens its interval."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder import rt
from site_builder.cleaning.weekly_totals import daily_from_weekly
from site_builder.errors import InputError
from site_builder.rt.headline.atlas import METHOD
from site_builder.rt.headline.reports import mark_divided_weeks, report_lengths
from site_builder.rt.headline.timing import delay_with_mean
from site_builder.rt.model import Assumptions, Counts, Withheld

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WEEKDAYS = np.array([1.2, 1.3, 1.25, 1.15, 1.0, 0.7, 0.4])
COUNT = st.one_of(
    st.just(0.0), st.just(np.nan), st.integers(0, 60).map(float), st.floats(1e-6, 1e11)
)
RUNS = st.lists(
    st.tuples(COUNT, st.sampled_from([1, 1, 1, 1.4, 2, 3, 7, 30, np.inf]), st.integers(1, 12)),
    min_size=8,
    max_size=25,
)
SPECS = st.sampled_from(["hotz", "cereda", "gamma:2.6,1.5", "1"])
DELAYS = st.sampled_from([0, 7, 100])
HOTZ = rt.generation_time("hotz")
UP_TO_THE_DAY = slice(5)  # the columns of `table` that use no later count


def noisy(level=1000, days=140, noise=0.05, seed=0):
    rng = np.random.default_rng(seed)
    expected = level * np.resize(WEEKDAYS, days) * rng.lognormal(0, noise, days)
    return rng.poisson(expected).astype(float)


def table(cases, *arguments, **options):
    found = rt.atlas(cases, *arguments, **options)
    return np.column_stack((found.lo, found.r, found.hi, *found.extra.values()))


def width(cases, **options):
    found = rt.atlas(cases, **options)
    return np.log(found.hi / found.lo)


def unroll(runs):
    cases, span, days = zip(*runs, strict=True)
    return np.repeat(cases, days), np.repeat(span, days)


@given(runs=RUNS, spec=SPECS, delay=DELAYS, imported_share=st.sampled_from([0, 0.3, 1]))
def test_any_counts_give_ordered_bounds_or_nothing(runs, spec, delay, imported_share):
    cases, span = unroll(runs)
    holidays = np.arange(cases.size) % 20 < 3
    found = table(
        cases, spec, span=span, imported=imported_share * cases, delay=delay, holidays=holidays
    )
    shown = found[~np.isnan(found).all(axis=1)]
    assert np.isfinite(shown).all()
    assert (np.diff(shown[:, :3], prepend=0) > 0).all()
    assert (np.diff(shown[:, [6, 5, 7]], prepend=0) > 0).all()
    assert (shown[:, 4] >= 1).all()
    assert np.isnan(found[np.isnan(cases)]).all()


@given(runs=RUNS, spec=SPECS, delay=DELAYS, share=st.floats(0, 1))
def test_the_start_of_any_series_gives_the_start_of_the_whole(runs, spec, delay, share):
    cases, span = unroll(runs)
    by_day = {"span": span, "imported": cases / 5, "holidays": np.arange(cases.size) % 11 < 2}
    end = int(share * cases.size)
    start = table(cases[:end], spec, delay=delay, **{k: v[:end] for k, v in by_day.items()})
    whole = table(cases, spec, delay=delay, **by_day)
    assert_array_equal(start[:, UP_TO_THE_DAY], whole[:end, UP_TO_THE_DAY])


def test_a_weekly_source_uses_each_weeks_total_and_not_the_next():
    totals = np.full(140, np.nan)
    totals[6::7] = np.round(noisy().reshape(-1, 7).sum(axis=1) * np.exp(np.sin(np.arange(20) / 3)))
    weekly = Assumptions(HOTZ, weekly=True, delay=delay_with_mean(5))
    start, whole = (
        METHOD.run(Counts(daily_from_weekly(each)), weekly, 0) for each in (totals[:98], totals)
    )
    assert np.isfinite(start.r[13:]).all()
    assert_allclose(start.r, whole.r[:98], rtol=1e-9)
    totals[97] *= 1.2
    assert (METHOD.run(Counts(daily_from_weekly(totals)), weekly, 0).r[91:98] > start.r[91:]).all()


@pytest.mark.parametrize("divided", [False, True])
def test_no_day_of_a_noisy_series_uses_a_later_count(divided):
    cases = noisy(noise=0.2)
    if divided:
        cases = np.repeat(cases[::7], 7)
    whole = table(cases)[:, UP_TO_THE_DAY]
    assert np.isfinite(whole[14:]).all()
    for end in range(cases.size):
        assert_array_equal(table(cases[:end])[:, UP_TO_THE_DAY], whole[:end])


@pytest.mark.parametrize("spec", ["hotz", "cereda", "gamma:2.6,1.5"])
@pytest.mark.parametrize("rate", [-0.05, 0, 0.08])
def test_steady_growth_gives_the_r_of_euler_and_lotka_whatever_the_weekday(spec, rate):
    weights = rt.generation_time(spec).weights
    expected = 1 / (weights @ np.exp(-rate * np.arange(weights.size)))
    cases = 1e6 * np.exp(rate * np.arange(98)) * np.resize(WEEKDAYS, 98)
    found = rt.atlas(cases, spec, delay=4)
    assert_allclose(found.r[70:], expected, rtol=0.01)
    assert_allclose(found.extra["atlas_growth_rate"][70:], rate, atol=0.003)


@pytest.mark.parametrize("delay", [0, 6, [0] * 40 + [1]])
def test_a_fall_of_r_is_dated_to_its_day_of_infection(delay):
    infections = [1e4] * 10
    for day in range(160):
        infections.append((1.2 if day < 80 else 0.8) * HOTZ.weights[:0:-1] @ infections[-10:])
    weights = np.array(delay if np.ndim(delay) else delay_with_mean(delay) if delay else [1])
    found = rt.atlas(np.convolve(infections[10:], weights)[:160], delay=delay)
    row = 80 + round(np.arange(weights.size) @ weights) + 3
    for r in (found.r, found.extra["atlas_revised"]):
        assert r[row - 3] > 1 > r[row + 2]


def test_the_revised_reading_is_sharper_and_ends_on_the_first():
    found = rt.atlas(noisy(), delay=7)
    revised, lo, hi = (found.extra[f"atlas_revised{end}"] for end in ("", "_lo", "_hi"))
    assert np.nanmean(hi - lo) < 0.9 * np.nanmean(found.hi - found.lo)
    assert revised[-1] == pytest.approx(found.r[-1])


def test_christmas_does_not_end_a_wave_if_its_days_are_marked():
    holidays = np.isin(np.arange(110), (98, 99, 100, 105, 106))
    cases = noisy(days=110) * np.exp(0.03 * np.arange(110))
    cases[98:109] *= np.where(holidays, 0.4, 0.7)[98:109]
    assert rt.atlas(cases, delay=7).extra["p_growing"][98:].min() < 0.1
    assert rt.atlas(cases, delay=7, holidays=holidays).extra["p_growing"][98:].min() > 0.5


def test_completed_counts_that_are_all_too_low_call_no_decline():
    cases, doubt = noisy(), np.r_[np.zeros(133), np.linspace(0.03, 0.3, 7)]
    cases *= np.exp(-1.5 * doubt)
    sure, doubted = (
        METHOD.run(Counts(cases, doubt=each), Assumptions(HOTZ), 0) for each in (None, doubt)
    )
    assert sure.hi[-1] < 1 < doubted.hi[-1]


def test_a_doubtful_generation_time_widens_the_interval_away_from_one():
    cases = noisy() * np.exp(0.08 * np.maximum(np.arange(140) - 70, 0))
    widening = width(cases, generation_time=rt.generation_time("hotz", 1.5)) / width(cases)
    assert widening[30:70].mean() < 1.1 < 2 < widening[100:].min()


def test_an_outbreak_that_starts_with_its_table_has_a_high_r_from_its_second_generation():
    cases = np.r_[1, np.zeros(9), 1, 2, 2, 1, np.zeros(6), 2, 4, 7, 8, 6, 3]
    found = rt.atlas(cases, "gamma:11.7,2")
    assert 1 < found.lo[-1] < 5 < found.hi[-1]


@pytest.mark.parametrize("delay", [0, 7])
@pytest.mark.parametrize(("before", "after"), [(5, 200_000), (200_000, 5)])
def test_r_settles_after_a_vast_jump_and_is_never_lost(before, after, delay):
    cases = np.random.default_rng(0).poisson(np.repeat([before, after], 60))
    r = rt.atlas(cases, delay=delay).r
    assert np.isfinite(r[14:]).all()
    assert np.mean(r[-20:]) == pytest.approx(1, abs=0.1)


def test_ten_years_are_as_good_at_the_end_as_at_the_start():
    found = rt.atlas(noisy(days=3650), delay=7)
    assert np.isfinite(found.r[12:]).all()
    assert np.abs(found.r[-365:] - 1).mean() < 0.03
    assert np.mean((found.lo < 1)[-365:] & (found.hi > 1)[-365:]) > 0.95


def test_empty_days_say_why():
    cases = np.r_[np.zeros(10), noisy(days=40), np.full(5, np.nan), noisy(days=20), np.zeros(60)]
    reasons = METHOD.explain(Counts(cases), Assumptions(HOTZ))
    assert_array_equal(np.any(list(reasons.values()), axis=0), np.isnan(rt.atlas(cases).r))
    assert reasons[Withheld.TOO_EARLY][10:17].all()
    assert reasons[Withheld.TOO_FEW_CASES][100:].all()


@pytest.mark.parametrize("pattern", [[3, 1, 1, 1, 1, 0, 0], [7, 0, 0, 0, 0, 0, 0]])
def test_batches_that_were_not_repaired_are_learned(pattern):
    cases = np.random.default_rng(0).poisson(1000 * np.r_[np.ones(42), np.resize(pattern, 70)])
    assert_allclose(rt.atlas(cases, delay=7).r[-35:], 1, atol=0.06)


def test_an_outage_is_forgotten_once_reports_resume():
    cases = noisy()
    cases[60:68] = 0
    r = rt.atlas(cases).r
    assert np.nanmax(np.abs(r[68:] - 1)) < 0.3
    assert np.isfinite(r[82:]).all()


@pytest.mark.parametrize("level", [20, 20000])
@pytest.mark.parametrize("overdispersion", [1, 3, 10])
def test_overdispersion_is_the_variance_over_the_mean(level, overdispersion):
    rng, extra = np.random.default_rng(0), overdispersion - 1 + 1e-9
    cases = rng.poisson(rng.gamma(level / extra, extra, 2000))
    found = np.nanmedian(rt.atlas(cases).extra["overdispersion"])
    assert found == pytest.approx(overdispersion, rel=0.25)


def test_the_probability_of_growth_agrees_with_the_interval():
    lo, r, hi, p_growing, *_ = table(noisy(days=700) * np.exp(np.sin(np.arange(700) / 20)))[14:].T
    assert_array_equal(p_growing > 0.975, lo > 1)
    assert_array_equal(p_growing > 0.5, r > 1)
    assert_array_equal(p_growing < 0.025, hi < 1)


@pytest.mark.parametrize(("delay", "share"), [(0, 0.25), (7, 0.25), (7, 0.9)])
def test_imported_cases_infect_but_were_not_infected_here(delay, share):
    cases = noisy() * np.exp(0.03 * np.arange(140))
    local = rt.atlas(cases, imported=share * cases, delay=delay).r / rt.atlas(cases, delay=delay).r
    assert_allclose(local[40:], 1 - share, rtol=0.04)


@pytest.mark.parametrize("cases", [[], [50], [50] * 7, [0] * 60, [np.nan] * 60, [0, 0, 0, 1] * 20])
def test_too_little_gives_nothing(cases):
    assert np.isnan(table(cases)).all()


def test_a_series_that_starts_in_mid_epidemic_does_not_start_with_a_high_r():
    r = rt.atlas(np.full(40, 1000), "cereda").r
    assert_allclose(r[np.isfinite(r)], 1, atol=0.03)
    assert np.isfinite(r[21:]).all()


def test_an_empty_week_leaves_room_above_zero():
    lo, r, hi = table(np.r_[np.full(30, 20), np.zeros(7)])[-1, :3]
    assert 0 < lo < r < hi < 0.5


def test_estimates_resume_after_a_gap():
    cases = noisy()
    cases[50:80] = np.nan
    r = rt.atlas(cases).r
    assert np.isnan(r[50:83]).all()
    assert_allclose(r[100:], rt.atlas(noisy()).r[100:], atol=0.02)


@pytest.mark.parametrize("factor", [0.1, 4])
def test_one_odd_day_moves_r_little(factor):
    cases = noisy()
    cases[70] *= factor
    assert_allclose(rt.atlas(cases).r, rt.atlas(noisy()).r, atol=0.06)


@pytest.mark.parametrize("level", [20, 3000])
@pytest.mark.parametrize("span", [2, 3, 7, np.inf])
def test_a_repair_widens_the_interval_until_the_next_report(level, span):
    cases, spans = noisy(level), np.ones(140)
    days = slice(98, 98 + (2 if np.isinf(span) else span))
    repaired = cases.copy()
    repaired[days], spans[days] = cases[days].mean(), span
    week = slice(98, days.stop - 1)
    assert width(repaired, span=spans)[week].mean() > width(cases)[week].mean()


def test_a_repairs_guess_counts_for_nothing():
    cases, span = noisy(), np.r_[np.ones(137), np.full(3, np.inf)]
    assert_array_equal(
        table(np.r_[cases[:137], 3 * cases[137:]], span=span), table(cases, span=span)
    )


@pytest.mark.parametrize(("days", "span"), [(4, np.inf), (30, 30)])
def test_a_week_that_is_mostly_our_own_invention_is_withheld(days, span):
    cases, spans = noisy(), np.ones(140)
    cases[-days:], spans[-days:] = 1000, span
    r = rt.atlas(cases, span=spans).r
    assert np.isfinite(r[-days + 2])
    assert np.isnan(r[3 - days :]).all()


def test_weekly_totals_divided_by_seven_do_not_pass_for_precise_counts():
    cases = noisy(noise=0.15) * np.exp(np.sin(np.arange(140) / 20))
    totals = cases.reshape(-1, 7).sum(axis=1).astype(int)
    divided = ((totals[:, None] + np.arange(7)) // 7).ravel()
    assert np.median(width(divided)[21:] / width(cases)[21:]) > 1


@pytest.mark.parametrize("level", [0.3, 3, 12, 300])
def test_real_daily_counts_are_not_taken_for_divided_weeks(level):
    span = np.ones(5000)
    mark_divided_weeks(np.random.default_rng(0).poisson(level, 5000).astype(float), span)
    assert np.mean(span > 1) < 0.002


def test_batches_of_one_length_are_told_apart():
    span = np.array([1, 1, 2, 2, 2, 2, 3, 3, 3, 1.0])
    assert report_lengths(span).tolist() == [1, 1, 0, 2, 0, 2, 0, 0, 3, 1]


def test_its_arguments_are_left_alone():
    cases, span = np.repeat([50.0, 80, 120, 90], 7), np.ones(28)
    rt.atlas(cases, span=span)
    assert_array_equal(cases, np.repeat([50, 80, 120, 90], 7))
    assert_array_equal(span, 1)


@pytest.mark.parametrize("span", [[1], [1, 0], [1, np.nan], ["a", "b"]])
def test_a_bad_span_is_refused(span):
    with pytest.raises(InputError, match="span: expected"):
        rt.atlas([5, 6], span=span)


@pytest.mark.parametrize(
    "option",
    [
        *({"delay": each} for each in (-1, np.nan, 400, None, "soon", [0, 0], [[1]])),
        *({"holidays": each} for each in ([True], ["2025-12-25", "2025-12-26"], [3, 4])),
    ],
)
def test_a_bad_delay_or_calendar_is_refused(option):
    with pytest.raises(InputError, match=f"(?i){next(iter(option))}"):
        rt.atlas([5, 6], **option)
