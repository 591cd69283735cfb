"""Tables that say when each row became known, and other ways in which feeds come."""

import gzip
import io
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from site_builder.errors import InputError
from site_builder.sources.as_of import cut
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import parse_table
from site_builder.sources.table.regions.tree import as_tree

CHANGES = """as_of,date,cases
2024-01-03,2024-01-01,5
2024-01-03,2024-01-02,2
2024-01-05,2024-01-02,7
2024-01-05,2024-01-03,1
"""


def day(number):
    return date(2024, 1, 1) + timedelta(number - 1)


def on(source, number):
    return cut(source, day(number)).regions[0].reported


@pytest.mark.parametrize("unchanged", ["", "2024-01-05,2024-01-01,5\n"])
def test_a_release_lists_all_rows_or_those_that_changed(read, unchanged):
    source = read(CHANGES + unchanged, release_column="as_of")
    assert source.release_dates == (day(3), day(5))
    assert_array_equal(source.regions[0].reported, [5, 7, 1])
    assert_array_equal(on(source, 4), [5, 2])
    assert cut(source, day(4)).hindsight_days == 0


def test_before_the_first_release_the_counts_are_cut_with_hindsight(read):
    early = cut(read(CHANGES, release_column="as_of"), day(2))
    assert_array_equal(early.regions[0].reported, [5, 7])
    assert (early.hindsight_days, early.release_dates, early.regions[0].releases) == (1, (), None)


def test_a_full_release_withdraws_the_row_that_it_lacks(read):
    rows = [f"{day(5)},{day(n)},{n}" for n in (1, 2, 3, 4)]
    rows += [f"{day(6)},{day(n)},{n}" for n in (1, 2, 4)]
    source = read("\n".join(["as_of,date,cases", *rows]), release_column="as_of")
    assert_array_equal(source.regions[0].reported, [1, 2, np.nan, 4])
    assert_array_equal(on(source, 5), [1, 2, 3, 4])


def test_running_totals_are_differenced_within_each_release(read):
    table = CHANGES.replace(",2\n", ",6\n").replace(",1\n", ",10\n")
    source = read(table, release_column="as_of", cumulative=True)
    assert_array_equal(on(source, 3), [5, 1])
    assert_array_equal(on(source, 5), [5, 2, 3])


@pytest.mark.parametrize("options", [{}, {"line_list": True, "count_column": "cases"}])
def test_a_table_of_releases_is_told_the_option(read, options):
    with pytest.raises(InputError, match=r"'as_of'.*--release-column"):
        read(CHANGES, **options)


@given(st.lists(st.tuples(st.integers(1, 6), st.integers(0, 4), st.sampled_from("AB")), min_size=1))
def test_a_line_list_and_its_sum_match_counting_by_hand(cases):
    cases += [(1, 0, "A"), (1, 1, "B"), (2, 0, "B")]
    rows = [f"{day(onset)},{day(onset + delay)},{region}" for onset, delay, region in cases]
    options = TableOptions(line_list=True, report_date_column="reported")
    text = "\n".join(["onset,reported,region", *rows])
    table = parse_table(text.encode(), "list", options, day(30))
    for region in as_tree(table.series, table.records, "list", None, "list"):
        own = [
            (onset, delay) for onset, delay, name in cases if region.name in name or region.parts
        ]
        for when in table.release_dates:
            days = range(1, when.day + 1)
            expected = [sum(o == d and o + delay <= when.day for o, delay in own) for d in days]
            assert_array_equal(region.releases.known_on(when, day(1), when.day), expected)


def test_a_running_week_is_in_no_release(read):
    rows = ["2024-01-18,2024-W01,9", "2024-01-18,2024-W02,8", "2024-01-18,2024-W03,1"]
    rows += ["2024-01-25,2024-W03,7", "2024-01-25,2024-W04,2"]
    source = read("\n".join(["as_of,week,cases", *rows]), release_column="as_of")
    assert_array_equal(source.regions[0].releases.value, [9, 8, 7])
    assert_array_equal(on(source, 22)[6::7], [9, 8])


def test_gzip_and_parquet_read_like_the_text(read):
    parquet = io.BytesIO()
    pd.read_csv(io.StringIO(CHANGES), parse_dates=["date"]).to_parquet(parquet)
    for packed in (gzip.compress(CHANGES.encode()), parquet.getvalue()):
        assert_array_equal(read(packed, release_column="as_of").regions[0].reported, [5, 7, 1])
        with pytest.raises(InputError, match="again"):
            read(packed[:-12], release_column="as_of")


def test_groups_add_up_and_a_missing_report_stays_unknown(read):
    table = "week,type,cases\n2024-W01,A,3\n2024-W01,B,4\n2024-W03,A,5\n"
    assert_array_equal(read(table, add_up=("type",)).regions[0].reported[6::7], [7, np.nan, 5])


def test_counties_add_up_to_the_state_after_the_comma(read):
    rows = [f'{day(n)},"{name}",2' for n in (1, 2) for name in ("Bay, East, Utah", "Ash, Utah")]
    table = "\n".join(["date,region,cases", *rows])
    (utah,) = read(table, region_separator=",", region_levels=1).regions
    assert (utah.name, utah.reported.tolist()) == ("Utah", [4, 4])
