"""The cases are told from deaths, stocks and running totals, and regions from measures."""

import numpy as np
import pytest

from site_builder.errors import InputError
from tests.sources.table.forms import days, sums, text, workbook

DAYS = days("2021-03-01", 12)


def table(header, *cells):
    return text(header, [(day, *cells) for day in DAYS])


@pytest.mark.parametrize(
    "header",
    [
        "Fecha,Defunciones,Casos nuevos",
        "date,décès,cas",
        "data,óbitos,casos confirmados",
        "Date,Fatalities,Sick",
        "fecha,casos_activos,casos_nuevos",
        "data,casosAcumulado,casosNovos",
        "Datum,Aktive Fälle,Neuinfektionen",
        "#date,#affected+killed,#affected+infected",
    ],
)
def test_the_new_cases_are_found(read, header):
    assert sums(read(table(header, 2, 30))) == {"": 360}


@pytest.mark.parametrize(
    "header",
    [
        "Datum,Gevallen,Overleden",
        "data,przypadki,zgony",
        "Tarih,Vaka,Vefat",
        "date,Springfield,Ogden",
    ],
)
def test_unknown_columns_are_not_guessed_to_be_regions(read, header):
    with pytest.raises(InputError, match=r"(?=.*--wide).*--count-column"):
        read(table(header, 30, 2))
    assert len(read(table(header, 30, 2), wide=True).regions) == 2


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date,north,south", (30, 2)),
        ("Datum,Bayern,Bremen", (30, 2)),
        ("date,France,Malta", (30, 2)),
        ("date,09162,09174", (30, 2)),
        ("date,Springfield,Ogden", (30, 25)),
        ("date,Springfield,Ogden,Total", (30, 2, 32)),
    ],
)
def test_good_evidence_of_regions(read, header, cells):
    assert sorted(sums(read(table(header, *cells))).values()) == [12 * cells[1], 360]


@pytest.mark.parametrize(
    "header", ["casos activos", "cas actifs", "attualmente_positivi", "Active"]
)
def test_active_cases_are_no_new_cases(read, capsys, header):
    with pytest.raises(InputError, match="ill on each day"):
        read(table(f"date,{header}", 30))
    read(table(f"date,{header}", 30), count_column=header)
    assert "warning" in capsys.readouterr().err


def test_cases_beside_new_cases_may_be_their_running_total(read):
    with pytest.raises(InputError, match="--count-column"):
        read(table("date,cases,new_cases", 300, 3))


@pytest.mark.parametrize("save", [text, workbook])
def test_hxl_tags_are_a_second_name(read, save):
    rows = [("#date", "", "#affected +infected"), *((day, 2, 30) for day in DAYS)]
    content = save("Jour,Décès,Cas", rows)
    for name in (None, "Cas", "#affected +infected"):
        assert sums(read(content, count_column=name)) == {"": 360}


def test_further_words_for_places_apply_where_dates_repeat(read):
    rows = [(day, place, 1) for day in DAYS for place in ("Lima", "Cusco")]
    assert sums(read(text("fecha,departamento,casos", rows))) == {"Cusco": 12, "Lima": 12}
    rows = [(day, "final" if day.day < 9 else "provisional", 1) for day in DAYS]
    assert sums(read(text("fecha,estado,casos", rows))) == {"": 12}


def test_running_totals_with_corrections_get_a_warning_and_growth_gets_none(read, capsys):
    random = np.random.default_rng(2)

    def is_warned(counts):
        read(text("date,confirmed", zip(days("2021-01-01", counts.size), counts, strict=True)))
        return "look cumulative" in capsys.readouterr().err

    for _ in range(20):
        rises = random.poisson(6, 40)
        rises[random.choice(40, 7, replace=False)] = -2
        assert is_warned(30 + rises.cumsum())
        assert not is_warned(random.poisson(20 * 1.07 ** np.arange(40)))


@pytest.mark.parametrize(
    ("imported", "local"),
    [("imported", "local"), ("Importado", "Autóctono"), ("importé", "autochtone"),
     ("Imported", "Import-related"), ("Overseas", "Locally acquired")],
)  # fmt: skip
def test_a_status_column(read, imported, local):
    rows = [(day, *row) for day in DAYS for row in ((local, 5), (imported, 2))]
    (region,) = read(text("date,origin,cases", rows[:-1])).regions
    assert region.reported.tolist() == [7] * 11 + [5]
    assert region.imported.tolist() == [2] * 11 + [0]
    (region,) = read(text("date,origin,age", [*rows, (DAYS[0], "", 3)]), line_list=True).regions
    assert (region.reported.sum(), region.imported.sum()) == (25, 12)


def test_a_total_among_the_statuses_is_not_added(read):
    rows = [(day, status, 2) for day in DAYS for status in ("local", "imported", "all")]
    with pytest.raises(InputError, match="repeated"):
        read(text("date,status,cases", rows))


@pytest.mark.parametrize("turned", [False, True])
def test_a_sparse_pivot_table(read, turned):
    rows = [["", "2021-KW01", "2021-KW02", "2021-KW03"], ["Hof", "", "", ""], ["Cham", "", 2, 1]]
    rows += [[name, "", "", ""] for name in ("Roth", "Kusel", "Olpe", "Unna", "St. Wendel")]
    content = text("Kreis,Meldewoche", zip(*rows, strict=True) if turned else rows, "\t")
    found = sums(read(f"{content}Quelle: SurvStat\n".encode("utf-16"), absent="zero"))
    assert (len(found), found["Cham"], found["St. Wendel"]) == (7, 3, 0)


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Київ"), ("gb18030", "武汉")])
def test_a_named_encoding(read, encoding, name):
    content = table("date,region,cases", name, 1).encode(encoding)
    assert sums(read(content, encoding=encoding)) == {name: 12}
    for wrong, message in (("utf-8", "row 2: this is not utf-8"), ("zip", "no text encoding")):
        with pytest.raises(InputError, match=message):
            read(content, encoding=wrong)


def test_the_day_of_the_outbreak_is_no_region(read):
    rows = [(day, n, 90, 20, 1) for n, day in enumerate(DAYS, 1)]
    assert list(sums(read(text("date,Day of outbreak,Leeds,York,Hull", rows)))) == [
        "Hull",
        "Leeds",
        "York",
    ]
