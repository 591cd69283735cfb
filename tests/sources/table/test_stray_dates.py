"""Dates that were not meant are named by their rows, and sound ones pass in silence."""

from datetime import date

import numpy as np
import pytest

from site_builder.errors import InputError
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.source import table_source
from tests.sources.table.clock import TODAY
from tests.sources.table.forms import days, span, sums, text, workbook

ONSETS = [day for day in days("2020-03-05", 40) for _ in range(3)]


def listed(onsets):
    return text("id,onset", enumerate(onsets))


@pytest.mark.parametrize(
    ("row", "typed", "message"),
    [
        (90, "2019-04-04", "2019-04-04 is 336 days before all others. Was 2020-04-04 meant?"),
        (90, "2002-04-04", "Was 2020-04-04 meant?"),
        (15, "2020-10-03", "Was 2020-03-10 meant?"),
        (93, "2020-05-04", "Was 2020-04-05 meant?"),
        (50, "2020-08-21", "130 days after all others. Is it mistyped?"),
    ],
)
def test_one_stray_date(read, capsys, row, typed, message):
    assert sums(read(listed([*ONSETS[:row], typed, *ONSETS[row + 1 :]]), line_list=True)) == {
        "": 120
    }
    notes = capsys.readouterr().err
    assert f"row {row + 2}, column 'onset': warning" in notes
    assert message in notes


def test_a_swap_that_lands_among_the_other_dates_shows_by_its_place(read, capsys):
    onsets = days("2020-01-01", 300)
    onsets[onsets.index(date(2020, 3, 9))] = date(2020, 9, 3)
    read(listed(onsets), line_list=True)
    assert "row 70, column 'onset': warning: 2020-09-03 is out of order" in capsys.readouterr().err


def test_a_mistyped_year_in_a_table_of_counts(read, capsys):
    dates = days("2020-12-10", 30)
    dates[22] = date(2020, 1, 1)
    read(text("Datum,Fälle", [(f"{day:%d.%m.%Y}", 4) for day in dates], ";"))
    assert "row 24, column 'Datum': warning" in capsys.readouterr().err


def test_outbreaks_with_thin_ends_seldom_get_a_warning(read, capsys):
    random = np.random.default_rng(5)
    for _ in range(60):
        offsets = random.gamma(6, random.uniform(2, 12), random.integers(15, 400)).astype(int)
        read(listed(np.datetime64("2019-02-01") + random.integers(365) + offsets), line_list=True)
    assert capsys.readouterr().err.count("warning") <= 6


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y"])
@pytest.mark.parametrize("save", [workbook, text])
def test_a_half_swapped_column_is_swapped_back(read, capsys, form, save):
    cells = [f"{d:{form}}" if d.day > 12 else date(d.year, d.day, d.month) for d in ONSETS]
    source = read(save("id,onset", enumerate(cells)), line_list=True)
    assert span(source) == ("2020-03-05", "2020-04-13")
    assert set(source.regions[0].reported) == {3}
    assert "swapped back in rows 2 to 25" in capsys.readouterr().err


def test_date_cells_that_fit_the_text_cells_stay(read, capsys):
    cells = [f"{day:%d/%m/%Y}" if day.day > 12 else day for day in ONSETS]
    assert span(read(workbook("id,onset", enumerate(cells)), line_list=True))[1] == "2020-04-13"
    assert not capsys.readouterr().err


def test_a_half_swapped_column_that_was_saved_again(read, capsys):
    read(listed(d if d.day > 12 else date(d.year, d.day, d.month) for d in ONSETS), line_list=True)
    assert "between 2020-03-05 and 2020-04-13" in capsys.readouterr().err


def test_days_since_1970_or_1960(read, capsys):
    content = text("date,cases", [(21_975 + n, 5) for n in range(9)])
    read(content)
    assert "2020-03-01 (since 1960" in capsys.readouterr().err
    assert span(read(content, first_date=date(2020, 3, 1))) == ("2020-03-01", "2020-03-09")


def test_a_late_stray_is_kept_but_does_not_vouch_for_the_weeks_before_it(read, capsys):
    content = listed([*ONSETS, "2020-10-03"])
    reported = read(content, line_list=True).regions[0].reported
    assert (np.nansum(reported), reported[-1]) == (121, 1)
    assert np.isnan(reported[40:-1]).all()
    assert "--absent zero" in capsys.readouterr().err
    assert not read(content, line_list=True, absent="zero").regions[0].reported[40:-1].any()


def test_a_stray_report_date_does_not_lengthen_the_series(read, capsys):
    rows = [*zip(ONSETS, ONSETS[6:], strict=False), (ONSETS[0], "2020-07-03")]
    source = read(text("onset,report", rows), line_list=True, report_date_column="report")
    assert (span(source)[1], sums(source)) == ("2020-04-13", {"": 115})
    assert "row 116: no likely date in 'report'" in capsys.readouterr().err


def test_a_site_keeps_the_warnings_about_its_table(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text(listed([*ONSETS, "2020-10-03"]), "utf-8")
    source = table_source("a", "A", path, TableOptions(line_list=True), None, TODAY)
    assert "row 122, column 'onset': 2020-10-03 is 173 days after" in source.warnings[0]


def released(last=None):
    dates = days("2020-01-01", 20)
    rows = [(release, day, 5) for n, release in enumerate(dates) for day in dates[: n + 1]]
    return text("as_of,week_end,admissions", [*rows, *([(last, dates[0], 6)] if last else [])])


def test_a_stray_release(read, capsys):
    read(released(), release_column="as_of")
    assert "warning" not in capsys.readouterr().err
    read(released("2020-07-30"), release_column="as_of")
    assert "192 days after all other releases" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"row 212.*Was 2020-01-04 meant"):
        read(released("2020-04-01"), release_column="as_of")


def test_releases_are_not_mistaken_for_dates_or_reports(read, capsys):
    with pytest.raises(InputError, match="If 'as_of' is the day on which a row was published"):
        read(released())
    read(released(), report_date_column="as_of")
    assert "--release-column" in capsys.readouterr().err
