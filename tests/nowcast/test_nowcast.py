import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.errors import InputError
from site_builder.forecast import LEVELS
from site_builder.nowcast import Nowcast, nowcast, nowcasts
from tests.nowcast.reporting import SHARES, rows, triangle


def naive_ladder(counts):
    """The textbook chain ladder, on the triangle as it stands in its last period."""
    periods, delays = counts.shape
    completed = []
    for delay in range(delays - 1):
        value = counts[periods - 1 - delay, delay]
        for step in range(delay, delays - 1):
            known = counts[: periods - 1 - step]
            value *= known[:, step + 1].sum() / known[:, step].sum()
        completed.append(value)
    return completed[::-1]


@pytest.mark.parametrize("step", [1, 7])
def test_steady_delays_give_the_textbook_chain_ladder(step):
    counts = triangle(20_000)
    made = nowcast(*rows(counts, step=step), weekly=step == 7)
    assert_array_equal(made.days, step * np.arange(56, 60))
    assert_array_equal(made.reported[0], counts[[56, 57, 58, 59], [3, 2, 1, 0]])
    assert_allclose(made.median[0], naive_ladder(counts), rtol=0.01)


@pytest.mark.parametrize("sum_days", [1, 7])
def test_the_intervals_hold_the_final_counts(sum_days):
    counts = [triangle(300, 130, seed=seed) for seed in range(4)]
    final = np.array([np.convolve(each[:, -1], np.ones(sum_days)) for each in counts])
    inside = []
    for made in list(nowcasts(*rows(*counts), sum_days=sum_days))[40:]:
        bounds, truth = made.quantiles([0.025, 0.25, 0.75, 0.975])[:, -2:], final[:, made.days[-2:]]
        inside.append(
            (bounds[..., :2] <= truth[..., None]) & (truth[..., None] <= bounds[..., :1:-1])
        )
    wide, narrow = np.mean(inside, axis=(0, 1, 2))
    assert 0.93 <= wide <= 0.99
    assert 0.42 <= narrow <= 0.6


def test_counts_that_are_corrected_downwards_are_lowered():
    counts = triangle(shares=(1.2, 1.05, 1.0), seed=None)
    assert_allclose(nowcast(*rows(counts)).median[0], 1000, rtol=0.01)


def test_counts_that_never_change_need_no_nowcast():
    assert nowcast(*rows(triangle(shares=(1.0, 1.0)))).days.size == 0


def test_rare_batches_do_not_move_the_median():
    counts = triangle(shares=(1.0, 1.0), seed=None)
    counts[3::6, 1] += 150
    made = nowcast(*rows(counts, step=7), weekly=True)
    assert_allclose(made.median, made.reported)
    assert made.quantiles(0.975)[0, -1, 0] > 1050


@pytest.mark.parametrize("step", [1, 7])
def test_skipped_releases_do_not_bias_it(step):
    released = [period for period in range(60) if period % 5 not in (1, 2)]
    made = nowcast(*rows(triangle(seed=None), step=step, released=released), weekly=step == 7)
    assert_allclose(made.median[0], 1000, rtol=0.05)


@pytest.mark.parametrize("fault", ["tripled", "emptied", "typo"])
def test_a_faulty_release_teaches_nothing(fault):
    counts = triangle(shares=(0.8, 0.95, *[1.0] * 20))
    clean = nowcast(*rows(counts, step=7), weekly=True)
    published, day, value, _ = rows(counts, step=7)
    wrong = (published == 7 * 56) & ((day == published) | (fault != "typo"))
    value[wrong] *= {"tripled": 3, "emptied": 0, "typo": 10}[fault]
    made = nowcast(published, day, value, weekly=True)
    assert made.median[0, -1] == pytest.approx(clean.median[0, -1], rel=0.01)
    assert made.doubt[0, -1] < 1.5 * clean.doubt[0, -1]


def test_weekends_without_reports_are_learned():
    counts = triangle(periods=84, shares=(*SHARES, 1, 1), seed=None)
    for day, delay in np.ndindex(counts.shape):
        if (day + delay) % 7 >= 5:
            counts[day, delay] = counts[day, delay - 1] if delay else 0
    for made in list(nowcasts(*rows(counts)))[-7:]:
        weekend = made.days >= made.published // 7 * 7 + 5
        assert_array_equal(made.vague[0], weekend)
        assert_allclose(made.median[0, ~weekend], 1000, rtol=0.03)


def test_each_region_gets_its_own_lateness():
    prompt, late = triangle(shares=(1, 1, 1), seed=1), triangle(shares=(0.3, 0.8, 1), seed=2)
    made = nowcast(*rows(prompt[:10], late[:10], step=7), weekly=True)
    assert made.median[0, -1] == pytest.approx(prompt[9, -1], rel=0.01)
    assert made.median[1, -1] == pytest.approx(late[9, -1], rel=0.1)


def test_sparse_reports_are_still_expected():
    made = list(nowcasts(*rows(triangle(0.7, 200))))[40:]
    assert np.mean([each.median[0, -1] for each in made]) == pytest.approx(0.7, abs=0.15)


def test_the_stated_completeness_gives_way_to_the_record():
    columns = rows(triangle(periods=12, shares=(0.9, 1), seed=None), step=7)
    newest = [each.median[0, -1] for each in nowcasts(*columns, weekly=True, completeness=[0.6])]
    assert newest[0] == pytest.approx(1500, rel=0.01)
    assert 1050 < newest[1] < 1400
    assert newest[-1] == pytest.approx(1000, rel=0.01)


def test_max_delay_ignores_later_changes():
    made = nowcast(*rows(triangle(seed=None)), max_delay=2)
    assert_allclose(made.median[0], [850, 850], rtol=0.01)


def test_a_nowcast_uses_no_later_release():
    columns = rows(triangle(50), triangle(80, seed=1))
    then = nowcast(*(column[columns[0] <= 40] for column in columns))
    replayed = list(nowcasts(*columns))[40]
    assert_array_equal(replayed.quantiles(LEVELS), then.quantiles(LEVELS))


def test_dates_may_stand_for_numbers():
    published, day, value, _ = rows(triangle())
    start = np.datetime64("2026-01-01")
    made = nowcast((start + published).astype(str), start + day, value)
    assert made.days[-1].astype("datetime64[D]") == start + 59


def test_the_quantiles_are_students_where_the_error_is_small():
    large, one = np.array([[1e9]]), np.ones((1, 1))
    made = Nowcast(0, np.zeros(1, int), large, large, one, large, one < 0, 0)
    assert_allclose(made.quantiles([0.05, 0.5, 0.975])[0, 0] - 1e9, [-2.132, 0, 2.776], atol=1e-3)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(
        st.tuples(
            st.integers(0, 30),
            st.integers(0, 6),
            st.sampled_from([0, 1, 3, 500, 1e9, np.nan]),
            st.integers(0, 1),
        ),
        min_size=2,
        max_size=40,
    ),
    st.sampled_from([1, 7]),
    st.sampled_from([None, 0, 7, 100]),
)
def test_any_releases_give_ordered_quantiles(table, step, max_delay):
    day, delay, value, region = map(np.array, zip(*table, strict=True))
    columns = step * (day + delay), step * day, value, region
    made = nowcast(*columns, weekly=step == 7, max_delay=max_delay)
    quantiles = made.quantiles(LEVELS)[~np.isnan(made.reported)]
    assert np.isfinite(quantiles).all()
    assert (np.diff(quantiles, prepend=0) >= -1e-6).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"value": [1, -1]}, r"value\[1\]"),
        ({"value": []}, "no counts"),
        ({"day": [0]}, "a day for each"),
        ({"day": ["soon", "later"]}, "expected dates"),
        ({"day": [0, 9]}, "later than its release"),
        ({"weekly": True}, "one weekday"),
        ({"region": ["a", "b"]}, "region"),
        ({"max_delay": -1}, "max_delay"),
        ({"sum_days": 0}, "sum_days"),
        ({"completeness": [0]}, "completeness"),
    ],
)
def test_bad_input_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        nowcast(**{"published": [1, 2], "day": [0, 1], "value": [1, 2]} | change)
