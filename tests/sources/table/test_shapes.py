from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_table
from tests.sources.table.clock import TODAY

NAN = np.nan
EXPECTED = {"Nord": [3, 0, 2], "Süd": [1, 4, 1]}


def counts(source):
    return {region.name: region.reported.tolist() for region in source.regions}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "date,region,cases\n2021-04-01,Nord,3\n2021-04-01,Süd,1\n2021-04-02,Nord,0\n"
            "2021-04-02,Süd,4\n2021-04-03,Nord,2\n2021-04-03,Süd,1\n",
            {},
        ),
        ("date,Nord,Süd,Total\n2021-04-01,3,1,4\n2021-04-02,0,4,4\n2021-04-03,2,1,3\n", {}),
        (
            ",2021-04-01,2021-04-02,2021-04-03,Summe\nNord,3,0,2,5\nSüd,1,4,1,6\nSumme,4,4,3,11\n",
            {},
        ),
        ("Kreis,2021-04-01,2021-04-02,2021-04-03\nNord,3,3,5\nSüd,1,5,6\n", {"cumulative": True}),
        (
            "id,Meldedatum,Landkreis,Alter\n"
            + "".join(
                f"{n},2021-04-0{day},{name},40\n"
                for name, series in EXPECTED.items()
                for day, cases in enumerate(series, 1)
                for n in range(cases)
            ),
            {"line_list": True},
        ),
    ],
    ids=["long", "dates down", "dates across", "cumulative", "line list"],
)
def test_every_shape_gives_the_same_series(read, content, options):
    source = read(content, **options)
    assert counts(source) == EXPECTED
    assert {region.start for region in source.regions} == {date(2021, 4, 1)}


def test_absent_days_are_unknown_unless_said_to_be_zero(read):
    content = "date,cases\n2021-04-01,3\n2021-04-02,\n2021-04-03,NA\n2021-04-05,0\n2021-04-06,1\n"
    assert_array_equal(read(content).regions[0].reported, [3, NAN, NAN, NAN, 0, 1])
    (region,) = read(content, absent="zero").regions
    assert_array_equal(region.reported, [3, 0, NAN, 0, 0, 1])
    assert region.sure_zeros.tolist() == [False, True, False, True, True, False]


def test_running_totals_keep_their_sum_over_a_gap_and_drop_what_came_before(read):
    content = "date,cases\n2021-04-01,90000\n2021-04-02,90010\n2021-04-05,90040\n2021-04-06,90035\n"
    assert_array_equal(read(content, cumulative=True).regions[0].reported, [NAN, 10, 0, 0, 30, -5])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("date,local,imported\n2021-04-01,0,2\n2021-04-02,4,1\n", {}),
        ("date,cases,imported\n2021-04-01,2,2\n2021-04-02,5,1\n", {}),
        (
            "date,a,b\n2021-04-01,0,2\n2021-04-02,4,1\n",
            {"local_column": "a", "imported_column": "b"},
        ),
        (
            "date,imported\n" + "2021-04-01,yes\n" * 2 + "2021-04-02,no\n" * 4 + "2021-04-02,ja\n",
            {"line_list": True},
        ),
    ],
)
def test_imported_cases_are_part_of_the_count(read, content, options):
    (region,) = read(content, **options).regions
    assert (region.reported.tolist(), region.imported.tolist()) == ([2, 5], [2, 1])


@pytest.mark.parametrize(
    "content",
    [
        "week,cases\n2020-W52,10\n2020-W53,20\n2021-W01,30\n",
        "Meldewoche,cases\nKW 52/2020,10\nKW 53/2020,20\nKW 1/2021,30\n",
        "year_week,cases\n2020-52,10\n2020-53,20\n2021-01,30\n",
        "Jahr,KW,Fälle\n2020,52,10\n2020,53,20\n2021,1,30\n",
        "date,cases\n2020-12-21,10\n2020-12-28,20\n2021-01-04,30\n",
        "date,cases\n2020-12-27,10\n2021-01-03,20\n2021-01-10,30\n",
        "region,2020-W52,2020-W53,2021-W01\nA,10,20,30\n",
    ],
)
def test_a_week_is_never_read_as_a_day(read, content):
    source = read(content)
    (region,) = source.regions
    assert source.weekly
    assert (region.start, region.last_date) == (date(2020, 12, 21), date(2021, 1, 10))
    assert region.reported[6::7].tolist() == [10, 20, 30]
    assert np.isnan(region.reported).sum() == 18


def test_the_user_can_say_that_a_date_starts_its_week(read):
    source = read("date,cases\n2020-12-27,10\n2021-01-03,20\n", week_date="start")
    assert source.regions[0].start == date(2020, 12, 27)


def test_a_daily_table_that_turns_weekly_has_days_without_a_report(read):
    days = [date(2021, 1, 1) + timedelta(days=n) for n in (*range(10), 16, 23, 30)]
    (region,) = read("date,cases\n" + "".join(f"{day},70\n" for day in days)).regions
    assert region.reported[10:].tolist() == [0, 0, 0, 0, 0, 0, 70] * 3


def test_counts_that_never_fall_get_a_warning(read, capsys):
    read("date,cases\n" + "".join(f"2021-04-{day:02},{day * day}\n" for day in range(1, 15)))
    assert "--cumulative" in capsys.readouterr().err


def test_the_file_that_a_spreadsheet_resaved(shared):
    path = shared / "samples" / "jhu-resaved-by-a-spreadsheet.csv"
    named = TableOptions(cumulative=True, region_column=("Country", "Province"))
    for options in (named, TableOptions(cumulative=True)):
        regions = {region.name: region for region in read_table(path, options, TODAY).regions}
        assert len(regions) == 289
        assert regions["Austria"].reported.sum() == 5_961_143
        assert regions["Canada / Ontario"].last_date == date(2023, 3, 9)
