"""``site_builder.estimate`` gives the command's table, from whatever holds the counts."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pandas.testing import assert_frame_equal

from site_builder import estimate, rt
from site_builder.cli import main
from site_builder.errors import InputError

DAYS = pd.date_range("2024-01-01", periods=42)
CASES = np.random.default_rng(1).poisson(80 * np.exp(0.03 * np.arange(DAYS.size)))
FRAME = pd.DataFrame({"date": DAYS, "cases": CASES})


def test_a_frame_and_a_path_give_what_the_command_writes(tmp_path):
    frame = pd.concat(FRAME.assign(region=r, kind=k) for r in ("007", "NA") for k in "ab")
    frame.to_csv(file := tmp_path / "cases.csv", index=False)
    flags = "--method cori,atlas --window 5 --level 0.9 --generation-time 0.2,0.8 --where kind=a"
    text = CliRunner().invoke(main, ["estimate", str(file), *flags.split()]).stdout
    expected = pd.read_csv(
        io.StringIO(text), parse_dates=["date"], keep_default_na=False, na_values=""
    )
    options = {"method": ["cori", "atlas"], "window": 5, "level": 0.9, "where": {"kind": "a"}}
    for table in (frame, file):
        found = estimate(table, generation_time=[0.2, 0.8], out=tmp_path / "r.csv", **options)
        assert_frame_equal(found, expected, rtol=1e-5, check_dtype=False)
        assert (tmp_path / "r.csv").read_text("utf-8") == text


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (FRAME.set_index("date"), {}),
        (FRAME.set_index("date", drop=False), {}),
        (pd.Series(CASES, DAYS), {}),
        (pd.Series(CASES, DAYS.astype(str)), {}),
        (pd.Series(CASES, DAYS.to_period("D"), dtype="Int64"), {}),
        (pd.Series(CASES, DAYS.tz_localize("Asia/Tokyo"), dtype=float), {}),
        (FRAME.astype(str).astype("category").sample(frac=1, random_state=0), {"raw": False}),
        (FRAME.assign(cases=CASES.cumsum()), {"cumulative": True}),
        (pd.DataFrame({"onset": DAYS.repeat(CASES)}), {"line_list": True, "window": None}),
    ],
)
def test_the_usual_shapes_of_a_frame_are_read_alike(table, options):
    before = table.copy()
    found = estimate(table, method="cori", **options)
    assert found.date.tolist() == DAYS.tolist()
    np.testing.assert_allclose(found.cori, rt.cori(CASES).r)
    assert table.equals(before)


def test_weeks_as_periods_keep_their_days():
    weeks = pd.Series(CASES, DAYS.to_period("W")).groupby(level=0).sum()
    found = estimate(weeks)
    assert found.date.tolist() == DAYS.tolist()
    assert found.cases.sum() == pytest.approx(CASES.sum())


def test_a_generation_time_brings_its_doubt():
    time = rt.generation_time([0.2, 0.3, 0.5], sd_mean=0.4)
    found = estimate(FRAME, method="cori", generation_time=time)
    np.testing.assert_allclose(found.cori_hi, rt.cori(CASES, time).hi, rtol=1e-4)


def test_a_frame_is_repaired_as_a_file_is(capsys):
    found = estimate(FRAME.assign(cases=FRAME.cases.mask(FRAME.index == 20)))
    assert found.cases[20] > 100
    assert "on 2024-01-21" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (FRAME.assign(cases=[*CASES[:-1], "many"]), {}, "DataFrame, row 43.*'many'"),
        (FRAME.iloc[:0], {}, "empty"),
        (CASES, {}, "site_builder.rt"),
        ("no-such-file.csv", {}, "no-such-file.csv"),
        (FRAME, {"windw": 3}, "nearest is 'window'"),
        (FRAME, {"window": 2.5}, "--window"),
        (FRAME, {"raw": "no"}, "True or False"),
        (FRAME, {"generation_time": 5}, "a single number"),
    ],
)
def test_bad_input_raises_one_clear_error(table, options, message):
    with pytest.raises(InputError, match=message):
        estimate(table, **options)
