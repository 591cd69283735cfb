"""What holds for any series, however unlike an outbreak."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.cleaning import Repair, clean
from site_builder.cleaning.versions import clean_versions
from site_builder.cleaning.weeks import clean_weeks, week_versions
from site_builder.simulate.renewal import report
from tests.cleaning.faults import FAULTS, held_back, outbreaks

pytestmark = pytest.mark.filterwarnings("error")

SPREAD = (Repair.CATCH_UP, Repair.BATCH)
EMPTY = (Repair.PENDING, Repair.STOPPED, Repair.UNKNOWN)

_counts = st.one_of(
    st.sampled_from([0.0, np.nan]), st.integers(-5, 40), st.integers(-(10**7), 10**7)
)
_stretches = st.tuples(st.lists(_counts, min_size=1, max_size=7), st.integers(1, 8))
nonsense = st.lists(_stretches, max_size=14).map(
    lambda stretches: np.array([x for days, times in stretches for x in days * times], float)
)


@st.composite
def faulty_outbreaks(draw):
    level = draw(st.sampled_from([1, 8, 400, 50_000]))
    seed = draw(st.integers(0, 999))
    cases = report(outbreaks(1, days=420, seed=seed)[0] * level / 400, np.random.default_rng(seed))
    for fault in draw(st.lists(st.sampled_from(list(FAULTS)), max_size=5)):
        faulty = FAULTS[fault][0](np.nan_to_num(cases), draw(st.integers(5, 380)))
        cases = np.where(np.isnan(cases), np.nan, faulty)
    return cases


@st.composite
def with_masks(draw):
    reported = draw(nonsense | faulty_outbreaks())
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    sure, excluded = (
        rng.random(reported.size) < draw(st.sampled_from(shares))
        for shares in ([0, 0, 0.3, 1], [0, 0, 0.03])
    )
    return reported, sure, excluded


def assert_usable(cleaned):
    known = ~np.isnan(cleaned.cases)
    assert (cleaned.cases[known] >= 0).all()
    assert np.isfinite(cleaned.cases[known]).all()
    assert (cleaned.span >= 1).all()
    assert np.isinf(cleaned.span[~known]).all()
    assert cleaned.notes[~known].all()
    assert not known[np.isin(cleaned.notes, EMPTY)].any()


@settings(max_examples=300)
@given(with_masks())
def test_no_negative_count_comes_out_and_no_change_goes_unnoted(series):
    reported, sure, excluded = series
    before = reported.copy()
    cleaned = clean(reported, sure_zeros=sure, excluded=excluded)
    assert_usable(cleaned)
    plain = cleaned.notes == Repair.NONE
    assert_array_equal(cleaned.cases[plain], reported[plain])
    assert plain[sure & (reported == 0) & ~excluded].all()
    assert np.isinf(cleaned.span[excluded]).all()
    assert_array_equal(reported, before)


@settings(max_examples=300)
@given(nonsense | faulty_outbreaks())
def test_each_spread_stretch_keeps_its_total(series):
    reported = np.abs(series)  # a bounce would move cases between stretches
    cleaned = clean(reported)
    edges = np.flatnonzero(np.diff(np.isin(cleaned.notes, SPREAD), prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        # The remainder of a batch is pooled with it, even from a day that then counts as lost.
        if not np.isinf(cleaned.span[max(start - 1, 0) : stop + 1]).any():
            total = np.nansum(reported[start:stop])
            assert cleaned.cases[start:stop].sum() == pytest.approx(total)


@given(st.integers(0, 999), st.lists(st.integers(1, 7), min_size=1, max_size=25))
def test_late_reports_at_any_intervals_keep_the_total(seed, intervals):
    cases = outbreaks(1, days=250, seed=seed)[0]
    reports = 30 + np.cumsum(intervals)
    reported = held_back(cases, set(range(30, reports[-1])) - set(reports))
    assert clean(reported).cases.sum() == pytest.approx(cases.sum())


@given(st.integers(30, 150), st.integers(1, 28), st.integers(3000, 10**8), st.booleans())
def test_a_bounce_keeps_the_total(day, later, size, up_first):
    reported = outbreaks(1)[0]
    total, error = reported.sum(), size if up_first else -size
    reported[[day, day + later]] += error, -error
    assert clean(reported).cases.sum() == pytest.approx(total)


def assert_row_is(rows, row, expected, end):
    """Compare a version with a series that begins on day 0 and is unknown after its own end."""
    days = np.arange(end - rows.cases.shape[1], end)
    known = (days >= 0) & (days < expected.cases.size)
    assert_allclose(rows.cases[row, known], expected.cases[days[known]], rtol=1e-9, atol=1e-9)
    assert_array_equal(rows.notes[row, known], expected.notes[days[known]])
    assert_array_equal(rows.span[row, known], expected.span[days[known]])
    assert np.isnan(rows.cases[row, ~known]).all()


@given(with_masks(), st.integers(0, 3))
def test_each_version_is_a_repair_of_the_data_cut_there(series, incomplete):
    reported, sure, excluded = series
    if not reported.size:
        return
    stops = np.arange(reported.size, -1, -37)
    rows = clean_versions(reported, sure, excluded, stops, stops + incomplete, 30)
    for row, stop in enumerate(stops):
        expected = clean(reported[:stop], sure_zeros=sure[:stop], excluded=excluded[:stop])
        assert_row_is(rows, row, expected, stop + incomplete)


@given(with_masks(), st.booleans())
def test_weekly_totals_are_usable_and_their_versions_are_repairs_of_cut_data(series, raw):
    reported, sure, excluded = (np.repeat(each[:60], 7) for each in series)
    reported[np.arange(reported.size) % 7 != 6] = np.nan
    stops = np.arange(reported.size, -1, -77)
    rows = week_versions(reported, sure, excluded, stops, stops + 3, 30, raw)
    for row, stop in enumerate(stops):
        expected = clean_weeks(reported[:stop], sure[:stop], excluded[:stop], raw)
        assert_usable(expected)
        plain = expected.notes[6::7] == Repair.WEEKLY
        assert_allclose(expected.cases.reshape(-1, 7).sum(axis=1)[plain], reported[6:stop:7][plain])
        assert_row_is(rows, row, expected, stop + 3)
