"""Files as people save them give the clean file's result."""

import io
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

DAYS = [date(2021, 4, 3) + timedelta(days=n) for n in range(14)]
CASES = [1234, 987, 0, 15000, 1200300, 45, 2000, 1234, 7, 88, 3500, 640, 12, 9]


def table(header="date,cases", day=str, count=str, delimiter=",", newline="\n"):
    rows = [
        f"{day(when)}{delimiter}{count(cases)}" for when, cases in zip(DAYS, CASES, strict=True)
    ]
    return newline.join([header.replace(",", delimiter), *rows]) + newline


def assert_clean(source):
    (region,) = source.regions
    assert (region.start, region.reported.tolist()) == (DAYS[0], CASES)
    assert not source.weekly


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_delimiters_and_line_endings(read, encoding, delimiter, newline):
    assert_clean(read(table("Datum,Fälle", delimiter=delimiter, newline=newline).encode(encoding)))


@pytest.mark.parametrize(
    "header",
    [" DATE , Cases ", "Datum,Fälle", "data,casi", "Date,New Cases", "Meldedatum,Faelle_neu"],
)
def test_usual_headers_are_told_from_other_numbers(read, header):
    assert_clean(read(table(f"{header},deaths", count=lambda cases: f"{cases},3")))


@pytest.mark.parametrize("separator", [".", ",", " ", "\xa0", "\u202f", "'"])
def test_thousands_separators(read, separator):
    assert_clean(read(table(count=lambda n: f"{n:,}".replace(",", separator), delimiter=";")))


@pytest.mark.parametrize("form", ['"{:,}"', "{}.0", '"{},00"', "{:.3f}", "{:E}"])
def test_whole_numbers_in_other_dress(read, form):
    assert_clean(read(table(count=form.format)))


@pytest.mark.parametrize(
    "day",
    [
        lambda d: f"{d:%d.%m.%Y}",
        lambda d: f"{d.month}/{d.day}/{d:%y}",
        lambda d: f"{d.day}/{d.month}/{d:%y}",
        lambda d: f"{d.day} Apr 2021",
        lambda d: f"{d.day}-Apr-21",
        lambda d: f"{d.day}. April 2021",
        lambda d: f"{d.day} aprile 2021",
        lambda d: f'"Saturday, April {d.day}, 2021"',
        lambda d: f"{d}T18:00:00+02:00",
        lambda d: f"{d.month}/{d.day}/2021 6:00 PM",
        lambda d: f"{d:%Y/%m/%d}",
        lambda d: f"{d:%Y%m%d}",
        lambda d: (d - date(1899, 12, 30)).days,
        lambda d: f"{(d - date(1899, 12, 30)).days}.75",
    ],
)
def test_dates(read, day):
    assert_clean(read(table(day=day)))


def test_titles_blank_rows_and_columns_totals_and_notes(read):
    header, *rows = table(delimiter=";").splitlines()
    lines = [
        "Influenza, weekly report;;",
        "Stand:;17.04.2021;",
        ";;",
        header,
        *rows[:5],
        "",
        *rows[5:],
    ]
    lines += [f"Total;{sum(CASES)}", "", "Source: our own records"]
    assert_clean(read("\n".join(f";{line};" for line in lines)))


def test_rows_in_any_order(read):
    header, *rows = table().splitlines()
    assert_clean(read("\n".join([header, *rows[1::2], *rows[::2][::-1]])))


def test_excels_delimiter_hint(read):
    assert_clean(read("sep=;\n" + table(delimiter=";")))


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_spreadsheets(read, engine):
    content = io.BytesIO()
    pd.DataFrame({"Datum": DAYS, "Fälle": CASES}).to_excel(
        content, engine=engine, index=False, startrow=2, startcol=1
    )
    assert_clean(read(content.getvalue()))


def test_a_sheet_is_chosen_by_name_and_never_guessed(read):
    book = openpyxl.Workbook()
    for name, factor in (("Deaths", 0), ("Cases", 1)):
        sheet = book.create_sheet(name)
        sheet.append(["date", "n"])
        for day, cases in zip(DAYS, CASES, strict=True):
            sheet.append([datetime(day.year, day.month, day.day, 18), cases * factor])
    content = io.BytesIO()
    book.save(content)
    assert_clean(read(content.getvalue(), sheet="cases"))
    with pytest.raises(ValueError, match=r"'Deaths', 'Cases'.*--sheet"):
        read(content.getvalue())


def test_region_codes_stay_text(read):
    source = read("date,region,cases\n2021-04-03,01001,5\n2021-04-03,NA,6\n2021-04-03,1001,7\n")
    assert {r.name: r.reported[0] for r in source.regions} == {"01001": 5, "NA": 6, "1001": 7}
