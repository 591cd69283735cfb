"""What is ambiguous or beyond the limits is refused with the place and the way out."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from site_builder.errors import InputError
from site_builder.sources.table.files import workbook
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import parse_table
from tests.sources.table.clock import TODAY


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "date,cases\n01/04/2021,1\n02/04/2021,2\n",
            r"row 2, column 'date'.*--date-format.*%d/%m/%Y",
        ),
        ("date,cases\n13/04/2021,1\n14/04/2021,1\n04/15/2021,2\n", r"row 4.*other order"),
        ("date,cases\n2021-02-28,1\n2021-02-30,2\n", r"row 3.*not in the calendar"),
        ("week,cases\n2021-W52,1\n2021-W53,2\n", r"row 3.*not in the calendar"),
        ("date,cases\n2021-04-01,1\n0202-04-02,2\n2021-04-03,2\n", r"row 3.*0202.*100 years"),
        ("date,cases\n2021-04-01,1\nsoon,2\n2021-04-03,2\n", r"row 3.*'soon'"),
        ("date,cases\n2021-04-01,1\n,2\n2021-04-03,2\n", r"row 3.*empty cell"),
        ("date,age,cases\n2021-04-01,0-4,1\n2021-04-01,5+,2\n", r"row 3.*--where 'age=0-4'"),
        ("date,cases\n2021-04-01,1\n2021-04-01,1\n", r"row 3.*repeated from row 2.*--line-list"),
        (
            "date,new cases,total cases\n2021-04-01,1,1\n",
            r"'new cases', 'total cases'.*--count-column",
        ),
        ("date,confirmed,positives\n2021-04-01,1,1\n", r"--count-column"),
        ("date,cases\n2021-04-01,12\n2021-04-02,3.7\n", r"row 3, column 'cases'.*rate"),
        ("date;cases\n2021-04-01;0,125\n2021-04-02;1,250\n", r"row 2.*rate"),
        ("date,Inzidenz\n2021-04-01,12\n2021-04-02,14\n", r"'Inzidenz' holds rates"),
        ("date,cases\n2021-04-01,12\n2021-04-02,<5\n", r"row 3, column 'cases'.*'<5'"),
        ("date,cases\n2021-04-01,12\n2021-04-02,4.125E+02\n", r"row 3, column 'cases'.*a rate"),
        ("date,cases\n2021-04-01,5.000\n2021-04-02,7.000\n", r"row 2.*thousands"),
        ("date,cases\n2021-04-01,987\n2021-04-02,1,234\n", r"row 3.*beyond the last"),
        ("date,cases\n2021-04-01,1e99\n", r"row 2.*limit"),
        ("date,cases,imported\n2021-04-01,1,2\n", r"row 2.*--local-column"),
        ("date,region,cases\n2021-04-01,A,1\n2021-04-02,,1\n", r"row 3.*region is empty"),
        ("date,cases\n2021-01-01,5\n2021-02-01,6\n2021-03-01,7\n", r"days apart"),
        ("onset date,report date,cases\n2021-04-01,2021-04-03,1\n", r"--date-column"),
        ("2021-04-01,1\n2021-04-02,2\n", r"no header"),
        ("date,cases\n", r"no rows"),
        ("\n\n", r"empty"),
        ("<!DOCTYPE html><html></html>", r"web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81", r"neither text"),
        (b"PK\x03\x04 cut short", r"cannot open"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_format_settles_the_order_of_day_and_month(read):
    source = read("date,cases\n01/04/2021,1\n02/04/2021,2\n", date_format="%d/%m/%Y")
    assert source.regions[0].start.isoformat() == "2021-04-01"


def test_a_mistyped_column_gets_the_nearest(read):
    with pytest.raises(InputError, match="nearest is 'Fallzahl'"):
        read("date,Fallzahl\n2021-04-01,1\n", count_column="Falzahl")


def test_too_many_regions(read):
    with pytest.raises(InputError, match="20,001 regions"):
        read("date,region,cases\n" + "".join(f"2021-04-01,r{n},1\n" for n in range(20_001)))


def test_too_many_region_days_are_refused_before_they_are_made(read):
    rows = "".join(f"2021-04-0{1 + n % 9},r{n},1\n" for n in range(5000))
    with pytest.raises(InputError, match="region-days"):
        read(f"date,region,cases\n1950-01-01,r0,1\n{rows}")


def test_a_workbook_is_measured_before_it_is_unpacked(read, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_BYTES", 10_000)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 20_000)
    with pytest.raises(InputError, match="unpacked"):
        read(content.getvalue())


def test_a_stray_cell_in_the_far_corner_of_a_sheet(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "date", "x"
    book.save(content)
    with pytest.raises(InputError, match="XFD1048576"):
        read(content.getvalue())


CELLS = st.sampled_from(
    [
        *("date", "cases", "region", "week", "Jahr", "imported", "Total", "A", "B", "", "", "NA"),
        *(
            "2021-04-01",
            "2021-04-02",
            "2021-04-08",
            "2021-W05",
            "1/2/21",
            "31.02.2021",
            "0000-00-00",
        ),
        *("0", "5", "-3", "1.234", "2,5", "44287", "2021", "1e400", "²", "٣", '"', "<5", "\0"),
    ]
)
ROWS = st.lists(st.lists(CELLS | st.text(max_size=4), max_size=5), max_size=7)
HEADERS = st.sampled_from(
    ["", "date,cases", "date,region,cases", "date,A,B", "Jahr,week,cases", "date,cases,imported"]
    + ["region,2021-04-01,2021-04-02"] * 2
)
OPTIONS = st.builds(
    TableOptions,
    cumulative=st.booleans(),
    line_list=st.booleans(),
    wide=st.sampled_from([False, False, True]),
    absent=st.sampled_from([None, "zero"]),
    date_format=st.sampled_from([None, None, None, "%d/%m/%y", "%", "%G-W%V", "%d%d"]),
)


def is_read_or_refused(content, options):
    try:
        table = parse_table(content, "cases.csv", options, TODAY)
    except InputError as error:
        return str(error).startswith("cases.csv")
    return all(s.reported.size and not np.isinf(s.reported).any() for s in table.series.values())


@settings(max_examples=500)
@given(HEADERS, ROWS, OPTIONS)
def test_any_table_is_read_or_refused(header, rows, options):
    assert is_read_or_refused("\n".join([header, *map(",".join, rows)]).encode(), options)


@settings(max_examples=500)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 2), CELLS), max_size=3), OPTIONS)
def test_a_good_table_with_a_few_bad_cells_is_read_or_refused(edits, options):
    rows = [["date", "region", "cases"], *([f"2021-04-0{n}", "A", str(n)] for n in range(1, 5))]
    for row, column, cell in edits:
        rows[row][column] = cell
    assert is_read_or_refused("\n".join(map(",".join, rows)).encode(), options)


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]), st.binary())
def test_any_bytes_are_read_or_refused(start, rest):
    assert is_read_or_refused(start + rest, TableOptions())
