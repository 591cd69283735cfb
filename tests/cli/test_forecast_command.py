import csv
import io
from datetime import date

import numpy as np
import pytest
from click.testing import CliRunner

from site_builder.cli import main
from site_builder.forecast import LEVELS
from site_builder.forecast.forecasters import FORECASTERS
from tests.forecast.tables import day, in_weeks, reported_late, source, untidy, waves


def table(regions, last=None):
    lines = [
        f"{region.date_of(number)},{region.name},{count:.0f}"
        for region in regions
        for number, count in enumerate(region.reported)
        if last is None or region.date_of(number) <= last
    ]
    return "\n".join(["date,region,cases", *lines])


def single(counts, step=1):
    lines = (f"{day(step * (n + 1) - 1)},{count:.0f}" for n, count in enumerate(counts))
    return "\n".join(["date,cases", *lines])


def invoke(text, *arguments):
    return CliRunner().invoke(main, ["forecast", "-", *map(str, arguments)], text)


def run(text, *arguments):
    result = invoke(text, *arguments)
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(io.StringIO(result.stdout))), result.stderr


def test_the_result_is_a_table_of_quantiles_from_the_last_day():
    rows, notes = run(single(waves(1, 60)[0]) + f"\n{day(60)},")
    assert len(rows) == 46
    assert list(rows[-1].items())[:-1] == [
        ("reference_date", str(day(59))),
        ("target", "wk inc case"),
        ("horizon", "2"),
        ("target_end_date", str(day(73))),
        ("location", "all"),
        ("output_type", "quantile"),
        ("output_type_id", "0.99"),
    ]
    assert [float(row["output_type_id"]) for row in rows[:23]] == LEVELS.tolist()
    assert (np.diff([float(row["value"]) for row in rows[:23]]) > 0).all()
    assert "uses no generation time" in notes


@pytest.mark.parametrize("method", FORECASTERS)
def test_as_of_equals_a_table_that_ends_then(method):
    regions, dates = untidy().regions[1:], [day(62), day(90), day(92), day(111)]
    flags = [part for each in (*dates[::-1], dates[0]) for part in ("--as-of", each)]
    together, _ = run(table(regions), "--method", method, *flags)
    apart = [row for each in dates for row in run(table(regions, each), "--method", method)[0]]
    assert len(together) >= (4 * 4 - 2) * 46  # two end on a spike
    assert together == apart


def test_regions_share_one_reference_date_and_those_left_out_are_named():
    first, second, third = untidy().regions[1:4]
    later = [table([second], day(120)), table([third], day(60))]
    rows, notes = run("\n".join([table([first]), *(text.split("\n", 1)[1] for text in later)]))
    assert {(row["location"], row["reference_date"]) for row in rows} == {
        ("r0", str(day(125))),
        ("r1", str(day(125))),
    }
    assert f"No forecast from {day(125)} for r2" in notes


def test_many_dates_without_a_forecast_make_one_note():
    flags = [part for number in range(90, 100) for part in ("--as-of", day(number))]
    _, notes = run(table(untidy().regions[-2:]), *flags)
    assert notes.count("No forecast") == 1
    assert f"{day(94)} and 5 more for late" in notes


def test_the_first_week_of_a_weekly_table_counts_for_the_baseline():
    rows, _ = run(single([700, 600], step=7), "--method", "baseline")
    assert [float(rows[level]["value"]) for level in (0, 11, 22)] == [502, 600, 698]


def test_a_weekly_table_says_what_a_midweek_date_means():
    rows, notes = run(single([700] * 12, step=7), "--as-of", day(72))
    assert float(rows[11]["value"]) == pytest.approx(700, rel=0.05)
    assert "weeks end on Sundays" in notes


def test_a_weekly_forecast_is_labelled_with_its_own_weeks_on_any_weekday():
    flags = [part for number in range(69, 77) for part in ("--as-of", day(number))]
    rows, _ = run(single(700 * 1.1 ** np.arange(12), step=7), *flags)
    medians = [row for row in rows if row["output_type_id"] == "0.5"]
    assert [row["reference_date"] for row in medians[::2]] == [str(day(n)) for n in range(69, 77)]
    ends = [day(76), day(83)] * 7 + [day(83), day(90)]
    assert [row["target_end_date"] for row in medians] == list(map(str, ends))
    assert len({row["value"] for row in medians[:14]}) == 2


def with_releases(made, last=date.max):
    lines = [
        f"{date.fromordinal(published)},{date.fromordinal(dated)},{each.name},{value:.0f}"
        for each in made.regions
        for published, dated, value in zip(*vars(each.releases.until(last)).values(), strict=True)
    ]
    return "\n".join(["published,date,region,cases", *lines])


@pytest.mark.parametrize("method", ["atlas", "baseline", "cori"])
@pytest.mark.parametrize("make", [source, in_weeks])
def test_as_of_uses_nothing_that_was_published_later(make, method):
    made, days = reported_late(make(waves(3, 140)), first=59), [day(94), day(99), day(122)]
    flags = ["--release-column", "published", "--method", method]
    together, _ = run(with_releases(made), *flags, *(f"--as-of={each}" for each in days))
    apart = [
        row for each in days for row in run(with_releases(made, each), *flags, "--as-of", each)[0]
    ]
    assert len(together) == 3 * 3 * 46
    assert together == apart


def test_a_date_before_the_first_release_is_warned_of():
    made = reported_late(in_weeks(waves(1, 140)), first=59)
    _, notes = run(with_releases(made), "--release-column", "published", "--as-of", day(50))
    assert f"the first release is of {day(59)}" in notes


@pytest.mark.parametrize(
    ("days", "arguments", "message"),
    [
        (60, ["--method", "magic"], "Choose one of atlas, momentum"),
        (60, ["--method", "momentum", "--generation-time", "gamma:3,1"], "Give --k"),
        (60, ["--as-of", "2023-12-01"], "runs from 2024-01-01 to 2024-02-29"),
        (60, ["--as-of", "2025-01-01"], "at most 20 days after its end"),
        (5, [], "too few known days"),
        (20, ["--method", "cori"], "too few known days"),
    ],
)
def test_what_cannot_be_forecast_is_refused(days, arguments, message):
    result = invoke(single(waves(1, days)[0]), *arguments)
    assert result.exit_code != 0
    assert message in result.stderr
