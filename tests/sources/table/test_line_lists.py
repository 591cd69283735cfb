"""No row is lost without a word, and no missing cell costs a whole line list."""

import re
from contextlib import redirect_stderr
from io import StringIO

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

from site_builder.errors import InputError
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_bytes
from tests.sources.table.clock import TODAY
from tests.sources.table.forms import days, span, sums, text, workbook

MARCH = days("2021-03-01", 20)


@pytest.mark.parametrize("header", ["date,cases", "quando,quantos", "tarih,vaka"])
@pytest.mark.parametrize("unreadable", ["01-Oca-21", "3/1", "", "NA", "soon"])
@pytest.mark.parametrize("rows", [1, 130])
def test_unreadable_dates_on_top_are_no_title(read, header, unreadable, rows):
    content = text(header, [(unreadable, 7)] * rows + [(day, 5) for day in MARCH])
    with pytest.raises(InputError, match=r"row 2, column|found no dates"):
        read(content)


def test_an_unreadable_first_row_is_no_header(read):
    with pytest.raises(InputError, match="no header"):
        read(text("01-Oca-21,7", [(day, 5) for day in MARCH]))


def test_a_title_is_named_and_numbers_may_name_regions(read, capsys):
    rows = [["", 1001, 1002], *((day, 5, 6) for day in MARCH)]
    assert sums(read(text("Measles,2021", rows).replace(",2021\n", "\n"))) == {
        "1001": 100,
        "1002": 120,
    }
    assert "row 1: left out as a title" in capsys.readouterr().err


@pytest.mark.parametrize(
    "written",
    ["6-ene-21", "6 de enero de 2021", "miércoles, 6 de enero de 2021", "6 janv. 2021",
     "quarta-feira, 6 de janeiro de 2021", "06/JAN/2021", "2021年1月6日"],
)  # fmt: skip
def test_months_by_name(read, written):
    assert span(read(f"fecha;casos\n{written};4\n")) == ("2021-01-06", "2021-01-06")


def test_june_and_july_in_french(read):
    assert span(read("jour,cas\n30 juin 2020,1\n1er juil. 2020,2\n")) == (
        "2020-06-30",
        "2020-07-01",
    )


@pytest.mark.parametrize(
    "missing", ["", "NA", "unknown", "sin fecha", "no date", "0000-00-00", "?"]
)
@pytest.mark.parametrize("save", [text, workbook])
def test_cases_without_a_date_are_left_out_and_counted(read, capsys, missing, save):
    dates = [missing] * 3 + MARCH[:9] + [missing] + MARCH[9:] + [missing] * 2
    content = save("patient,began", [(f"Case-{n}", day) for n, day in enumerate(dates)])
    source = read(content, line_list=True)
    assert (sums(source), span(source)) == ({"": 20}, ("2021-03-01", "2021-03-20"))
    assert re.search(r"6 rows of 26 .*\(rows 2 to 4, 14, 26 to 27\)", capsys.readouterr().err)


def test_a_mistyped_date_in_a_line_list_is_still_refused(read):
    with pytest.raises(InputError, match=r"row 3.*2021-03-x2"):
        read("id,onset\n1,2021-03-01\n2,2021-03-x2\n3,2021-03-03\n", line_list=True)


def test_a_list_without_any_date_is_refused(read):
    with pytest.raises(InputError, match="no row has a date"):
        read("id,onset\n1,NA\n2,NA\n", line_list=True)


def test_batches_without_a_date_say_how_many_cases_they_hold(read, capsys):
    content = text("date,cases", [("", 40), *((day, 2) for day in MARCH)])
    assert sums(read(content, line_list=True, count_column="cases")) == {"": 40}
    assert "with 40 cases" in capsys.readouterr().err


def test_a_case_without_a_report_date_stays_in_the_curve(read, capsys):
    rows = [*zip(MARCH, MARCH[2:], strict=False), (MARCH[4], "")]
    source = read(text("onset,report", rows), line_list=True, report_date_column="report")
    assert sums(source) == {"": 19}
    assert (
        "row 20: no date in 'report', so taken as reported after the usual 2 days"
        in capsys.readouterr().err
    )


def test_cases_without_a_region_and_one_series(read, capsys):
    content = text("Datum,Landkreis", zip(MARCH, ["Hof", "", "Cham", "Hof"] * 5, strict=True), ";")
    assert sums(read(content, line_list=True)) == {"Cham": 5, "Hof": 10, "Unknown": 5}
    assert re.search(r"'Landkreis' is taken as the region.*--one-series", capsys.readouterr().err)
    assert sums(read(content, line_list=True, one_series=True)) == {"": 20}


def test_one_series_does_not_add_a_total_to_its_parts(read):
    rows = [(day, region, 1) for day in MARCH for region in ("Hof", "Bayern")]
    with pytest.raises(InputError, match="--add-up"):
        read(text("date,region,cases", rows), one_series=True)


def test_of_several_dates_a_line_list_takes_the_onset(read):
    rows = [(1, MARCH[3], MARCH[0], MARCH[5])]
    source = read(text("id,fecha_consulta,fecha_inicio_sintomas,fecha_alta", rows), line_list=True)
    assert span(source)[0] == "2021-03-01"
    assert source.by_onset


@pytest.mark.parametrize(
    ("header", "options", "faultless"),
    [
        ("date", {}, False),
        ("Erkrankungsbeginn", {}, True),
        ("date de début des symptômes", {}, True),
        ("date", {"dated_by": "onset"}, True),
        ("onset", {"dated_by": "report"}, False),
        ("date", {"line_list": True, "count_column": "n"}, False),
        ("date", {"line_list": True}, True),
    ],
)
def test_which_counts_have_no_reporting_faults(read, header, options, faultless):
    assert read(text(f"{header},n", [(day, 1) for day in MARCH]), **options).faultless is faultless


def rows_named(notes):
    """The rows that notes name, and how many more they count without naming them."""
    named, more = set(), 0
    for line in (line for line in notes.splitlines() if "left out" in line):
        listed, beyond = re.search(
            r"\brows? (\d+(?:(?:, | to )\d+)*)(?: and (\d+) more)?", line
        ).groups()
        more += int(beyond or 0)
        for first, last in re.findall(r"(\d+)(?: to (\d+))?", listed):
            named |= set(range(int(first), int(last or first) + 1))
    return named, more


BAD_DATES = st.sampled_from(["", "NA", "unknown", "later", "03/03", "1-Oca-21", "Total", "week 9"])


@settings(max_examples=400)
@given(
    header=st.sampled_from(["date,region,cases", "fecha,provincia,casos", "wann,Ort,wieviele"]),
    title=st.sampled_from([[], [["Outbreak"]], [["Outbreak"], ["Source", "lab"]]]),
    footer=st.sampled_from([[], [["Source: lab"]], [["Total", "", 9]]]),
    size=st.integers(2, 20),
    on_top=st.lists(BAD_DATES, max_size=3),
    spoilt=st.dictionaries(st.integers(0, 19), BAD_DATES, max_size=2),
    placeless=st.sets(st.integers(0, 19), max_size=2),
    shape=st.sampled_from(["cases", "batches", "counts"]),
    delimiter=st.sampled_from(",;\t"),
)
def test_every_row_is_counted_or_named_or_refused(
    header, title, footer, size, on_top, spoilt, placeless, shape, delimiter
):
    dates = on_top + [spoilt.get(n, day) for n, day in enumerate(MARCH[:size])]
    # Each row holds its own power of two, so the sum tells exactly which were counted.
    rows = [[day, "" if n in placeless else "Hof", 2**n] for n, day in enumerate(dates)]
    names = header.split(",")
    if shape == "cases":
        names[2] = "id"
    lines = [*title, names, *rows, *footer]
    content = "".join(delimiter.join(map(str, line)) + "\n" for line in lines)
    count_column = names[2] if shape == "batches" else None
    options = TableOptions(line_list=shape != "counts", count_column=count_column)
    try:
        with redirect_stderr(StringIO()) as notes:
            source = read_bytes(content.encode(), "list", options, TODAY)
    except InputError:
        event("refused")
        assert on_top or spoilt or (placeless and shape == "counts")
        return
    named, more = rows_named(notes.getvalue())
    assert not more
    kept = [n for n in range(len(rows)) if len(title) + 2 + n not in named]
    expected = len(kept) if shape == "cases" else sum(2**n for n in kept)
    assert sum(np.nansum(region.reported) for region in source.regions) == expected
    assert all(n in kept for n, day in enumerate(dates) if day in MARCH)


def test_cases_that_are_all_words_are_no_header(read, capsys):
    rows = [("Ames", "later", "Hof"), *((chr(66 + n), day, "Cham") for n, day in enumerate(MARCH))]
    assert sums(read(text("name,began,town", rows), line_list=True)) == {"Cham": 20}
    assert "1 row of 21 has no date" in capsys.readouterr().err


def test_empty_rows_in_a_list_of_dates_alone(read, capsys):
    assert sums(read("onset\n2021-03-01\n\n\n2021-03-02\n", line_list=True)) == {"": 2}
    assert "2 empty rows are left out, from row 3" in capsys.readouterr().err


def test_a_region_that_is_typed_in_several_ways(read):
    rows = zip(MARCH, ["Hof", "HOF", "hof.", "Hof"] * 5, strict=True)
    assert sums(read(text("date,district", rows), line_list=True)) == {"Hof": 20}


def test_spellings_are_one_region_unless_their_counts_meet(read):
    rows = [(day, "HOF" if day.day == 3 else "Hof", 2) for day in MARCH]
    assert sums(read(text("date,district,cases", rows))) == {"Hof": 40}
    rows.append((MARCH[2], "Hof", 1))
    assert sums(read(text("date,district,cases", rows))) == {"HOF": 2, "Hof": 39}


def test_report_dates_beside_onsets_are_used_unless_a_column_is_named(read, capsys):
    content = text("Erkrankungsbeginn,Meldedatum", zip(MARCH, MARCH[2:], strict=False))
    assert read(content, line_list=True).release_dates[-1] == MARCH[-1]
    assert not read(content, line_list=True, date_column="Erkrankungsbeginn").release_dates
    assert "'Meldedatum' is not used" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"both hold dates.*--line-list"):
        read(content)


LISTED = [(n, MARCH[n // 10], MARCH[n // 10 + 2], "confirmed") for n in range(180)]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (LISTED, None),
        ([*LISTED, (3, *LISTED[50][1:])], None),
        ([*LISTED, *LISTED[-2:]], "rows 182 to 183: warning: the same as an earlier row"),
        ([*LISTED, (999, *LISTED[9][1:3], "Not a case")], "--where-not 'status=Not a case'"),
        ([(n, b, a, c) for n, a, b, c in LISTED], "180 of 180 rows are reported before"),
        ([(n, a, MARCH[-1], c) for n, a, _, c in LISTED], "no delay can be learned"),
        ([(n, a if n % 10 else "", b, c) for n, a, b, c in LISTED], None),
        ([(n, a if n < 110 or n % 2 else "", b, c) for n, a, b, c in LISTED], "50% of the last"),
        ([(n, a, f"{b:%G-W%V}", c) for n, a, b, c in LISTED], "'report' holds weeks"),
    ],
)
def test_what_would_bend_r_unseen_is_named(read, capsys, rows, warning):
    read(text("case_id,onset,report,status", rows), line_list=True, report_date_column="report")
    notes = capsys.readouterr().err
    assert warning in notes if warning else "warning" not in notes
