"""``rt-atlas dispersion`` as a user runs it."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from site_builder.cli import main
from site_builder.dispersion import estimate_dispersion
from tests.dispersion.outbreaks import outbreak


def run(counts, *flags, names=None, freq="D"):
    names = names or [f"Area {column}" for column in range(counts.shape[1])]
    days = pd.date_range("2024-01-01", periods=len(counts), freq=freq)
    table = pd.DataFrame(counts.astype(int), days, names).rename_axis(
        index="date", columns="region"
    )
    text = table.stack().rename("cases").to_csv()
    return CliRunner().invoke(main, ["dispersion", "-", *flags], input=text)


def rows(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def test_a_row_per_day_and_rate_with_bounds():
    result = run(outbreak())
    table = rows(result)
    assert list(table.columns[:6]) == ["date", "p0", "R", "p", "r", "r_adjusted"]
    assert table.p0.tolist() == [0.2, 0.35, 0.5] * 40
    last = table.iloc[-1]
    for name in ("R", "p", "r", "R_day"):
        assert last[f"{name}_lo"] < last[name] < last[f"{name}_hi"]
    assert "COVID-19" in result.stderr
    assert "k =" not in result.stderr


def test_raw_keeps_negative_counts_and_the_lag_follows_the_generation_time():
    counts = outbreak()
    counts[35, 2] = -9
    table = rows(run(counts, "--raw", "--reporting-rate", "1", "--generation-time", "gamma:6.2,2"))
    expected = estimate_dispersion(counts, 6).offspring(1).r.value
    np.testing.assert_allclose(table.r, expected, rtol=1e-5)


@pytest.mark.parametrize("name", ["Total", "Whole country"])
def test_a_total_among_the_regions_is_left_out(name):
    counts = outbreak()
    names = [*(f"Area {column}" for column in range(30)), name]
    result = run(np.column_stack((counts, counts.sum(axis=1))), "--raw", names=names)
    assert rows(result).areas.max() == 30


@pytest.mark.parametrize("with_states", [False, True])
def test_districts_beside_their_states_draw_a_warning(with_states):
    counts = outbreak()
    if with_states:
        counts = np.hstack((counts, counts.reshape(40, 5, 6).sum(axis=2)))
    assert ("seem to overlap" in run(counts).stderr) == with_states


def test_masked_days_are_explained_and_a_dominant_region_is_named_as_text():
    counts = outbreak(days=60)
    counts[25, 0] += 2000
    counts[50, 1] = -900
    result = run(counts, "--raw", names=["=1+1", *(f"Area {n}" for n in range(29))])
    table = rows(result)
    assert table.dominant_area[3 * 26] == "'=1+1"
    assert table.note.iloc[-1] == "negative_counts"
    assert np.isnan(table.r.iloc[-1])
    assert "negative_counts on 10 of 44 days" in result.stderr


def test_the_recursive_bootstrap_starts_where_asked():
    table = rows(run(outbreak(), "--raw", "--recursive-start", "2024-02-01"))
    assert table.dropna(subset="R_recursive_lo").date.iloc[0] == "2024-02-01"


@pytest.mark.parametrize(
    ("shape", "flags", "freq", "message"),
    [
        ((40, 19), (), "D", "found 19 regions"),
        ((40, 1), (), "D", "found 1 region."),
        ((16, 30), (), "D", "needs 17"),
        ((40, 30), (), "7D", "found weekly counts"),
        ((40, 30), ("--reporting-rate", "35"), "D", "at most 1"),
        ((40, 30), ("--reporting-rate", "0,35"), "D", "decimal points"),
        ((40, 30), ("--reporting-rate", "nan"), "D", "--reporting-rate"),
        ((40, 30), ("--recursive-start", "2020-01-01"), "D", "from 2024-01-01"),
    ],
)
def test_what_cannot_be_estimated_is_refused(shape, flags, freq, message):
    result = run(outbreak()[: shape[0], : shape[1]], *flags, freq=freq)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
