"""Tables as a health department keeps them: subtotals, prepared rows and telling headers."""

import io
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from site_builder.errors import InputError, SourceError
from site_builder.sources.shapes.geojson import read_features
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import parse_table
from site_builder.sources.table.regions.tree import as_tree
from tests.sources.table.clock import TODAY


def daily(header, *rows):
    return header + "\n" + "".join(f"0{day}.03.2021;{row}\n" for day in (2, 3, 4) for row in rows)


def totals(content, **options):
    """All cases of each region of a site, by its name."""
    data = content if isinstance(content, bytes) else content.encode()
    table = parse_table(data, "f", TableOptions(**options), TODAY)
    regions = as_tree(table.series, table.records, "Flu", None, "f")
    ids = {region.id for region in regions}
    assert all(r.parent in ids | {None} and set(r.parts) <= ids for r in regions)
    return {region.name: np.nansum(region.reported) for region in regions}


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("subtotal", ["Gesamt", "BY gesamt", "BY", ""])
def test_subtotals_are_not_added_to_their_parts(subtotal):
    rows = ("BY;A;10", "BY;B;20", f"BY;{subtotal};30", "TH;C;4", "Gesamt;Gesamt;34")
    found = totals(daily("Datum;Bundesland;Kreis;Fälle", *rows))
    assert found == {"Gesamt": 102, "BY": 90, "A": 30, "B": 60, "TH": 12, "C": 12}


@pytest.mark.parametrize(("name", "cases"), [("Bayern", 30), ("Bayern gesamt", 31), ("Alle", 31)])
def test_a_total_is_known_by_its_counts_or_its_name(name, cases):
    found = totals(daily("Datum;Kreis;Fälle", "A;10", "B;20", f"{name};{cases}"))
    assert found == {name: 3 * cases, "A": 30, "B": 60}


@pytest.mark.parametrize("counts", [(10, 20, 31), (1, 2, 3)])
def test_a_large_region_or_a_small_coincidence_is_no_total(counts):
    found = totals(daily("Datum;A;B;C", ";".join(map(str, counts))))
    assert found["All regions"] == 3 * sum(counts)


def test_the_last_weeks_total_is_no_closing_total():
    rows = "".join(f"2021;{week};{row}\n" for week in (1, 2) for row in ("A;1", "B;2", "Gesamt;3"))
    assert totals(f"Jahr;KW;Kreis;Fälle\n{rows};;Gesamt;6\n") == {"Gesamt": 6, "A": 2, "B": 4}


def test_cases_without_a_district_are_not_their_states_total():
    found = totals(daily("Datum;Bundesland;Kreis", "BY;A", "BY;", "TH;C"), line_list=True)
    assert found == {"All regions": 9, "BY": 6, "A": 3, "Unknown": 3, "TH": 3, "C": 3}
    with pytest.raises(InputError, match=r"'BY' itself hold 3 cases.* 60"):
        totals(daily("Datum;Bundesland;Kreis;Fälle", "BY;A;20", "BY;;1", "TH;C;5"))


def test_a_line_list_does_not_ignore_its_counts():
    content = daily("Datum;Alter;Anzahl", "jung;10", "alt;20")
    with pytest.raises(InputError, match=r"row 2, column 'Anzahl'.*--count-column"):
        totals(content, line_list=True)
    assert totals(content, line_list=True, count_column="Anzahl") == {"Flu": 90}
    assert totals(daily("Datum;Fall;Anzahl Kontakte", "17;4"), line_list=True) == {"Flu": 3}


@pytest.mark.parametrize("header", ["Fälle kumuliert", "Fälle letzte 7 Tage", "cases_7d"])
def test_sums_over_time_are_not_new_cases(header):
    content = daily(f"Datum;{header}", "70")
    with pytest.raises(InputError, match="reads like"):
        totals(content)
    assert totals(content, count_column=header) == {"Flu": 210}


def test_sums_of_7_days_are_fine_once_a_week():
    assert totals("Datum;Fälle 7 Tage\n07.03.2021;5\n14.03.2021;6\n") == {"Flu": 11}


def test_not_imported_is_not_imported(read):
    region = read(daily("Datum;Fälle;nicht importiert;importiert", "7;6;1")).regions[0]
    assert region.imported.tolist() == [1, 1, 1]
    region = read(daily("Datum;importiert", "ja", "unbekannt"), line_list=True).regions[0]
    assert region.imported.tolist() == [1, 1, 1]


@pytest.mark.parametrize("row", ["2020;KW {}", "2020.0;{}.0", "2020;{}. KW", "2020;{}. KW 2020"])
def test_weeks_as_offices_write_them(read, row):
    source = read(f"Jahr;Woche;Fälle\n{row.format(52)};3\n{row.format(53)};4\n")
    assert (source.weekly, source.regions[0].last_date) == (True, date(2021, 1, 3))


def test_a_week_needs_its_year(read):
    with pytest.raises(InputError, match="without its year"):
        read("KW;Fälle\n1;3\n2;4\n")


@pytest.mark.parametrize(("filler", "absent"), [("", None), ("0", None), ("", "zero")])
def test_rows_prepared_for_the_future_are_left_out(read, filler, absent):
    rows = "".join(f"{TODAY + timedelta(n)},{9 if n < -1 else filler}\n" for n in range(-5, 30))
    assert read(f"date,cases\n{rows}", absent=absent).regions[0].last_date == TODAY


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("date,cases\n2150-01-01,3\n2150-01-02,4\n", "lies ahead"),
        (daily("Datum;Kreis;Fälle", "München;1", "Muenchen;2"), "two regions"),
        ("date,cases\n2021-03-01,1\n2021-03-02,2\n2021-03-03,1\n2021-03-07,1\n", "--absent zero"),
    ],
)
def test_warnings(read, capsys, content, warning):
    read(content)
    assert warning in capsys.readouterr().err


def test_merged_dates_fill_their_rows_and_merged_counts_do_not():
    book = openpyxl.Workbook()
    rows = [("Datum", "Kreis", "Fälle"), (date(2021, 3, 1), "A", 1), (None, "B", 2)]
    for row in [*rows, (date(2021, 3, 2), "A", 4), (None, "B", None)]:
        book.active.append(row)
    for cells in ("A2:A3", "A4:A5", "C4:C5"):
        book.active.merge_cells(cells)
    assert totals(saved(book)) == {"All regions": 7, "A": 5, "B": 2}


def test_a_sheet_of_notes_is_skipped():
    book = openpyxl.Workbook()
    for line in ("Hinweise", "Stand: 3. März 2021"):
        book.active.append([line])
    sheet = book.create_sheet("Daten")
    for row in [("Datum", "Fälle"), (date(2021, 3, 1), 1), (date(2021, 3, 2), 2)]:
        sheet.append(row)
    assert totals(saved(book)) == {"Flu": 3}


@pytest.mark.parametrize("value", ["null", '"n/a"'])
def test_a_bad_coordinate_is_named(value):
    geometry = f'{{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, {value}]]]}}'
    with pytest.raises(SourceError, match="coordinates"):
        read_features(f'{{"type": "Feature", "geometry": {geometry}}}'.encode())
