import io
from datetime import date

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from site_builder.render.files.csv_columns import Column, days_from, write_columns
from site_builder.render.files.csv_rows import write_rows


@given(st.lists(st.floats(-1e11, 1e11), max_size=20), st.integers(0, 6), st.booleans())
def test_numbers_are_rounded_as_python_would(tmp_path_factory, values, decimals, trimmed):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    column = Column("x", np.array(values, dtype=float), decimals, trimmed)
    write_columns(path, days_from(date(2020, 1, 1), len(values)), [column])
    cells = [line.split(",")[1] for line in path.read_text().splitlines()[1:]]
    for cell, value in zip(cells, values, strict=True):
        assert abs(float(cell) - value) <= 0.5 * 10**-decimals + 1e-15 * abs(value) + 1e-16
        assert trimmed or len(cell.partition(".")[2]) == decimals


def test_dates_words_and_unknowns(tmp_path):
    columns = [
        Column("cases", np.array([100.0, -2.5, np.nan]), 2, trimmed=True),
        Column("note", np.array([0.0, 1.0, 0.0]), words=["", "backlog"]),
        Column("r", np.array([-0.0001, 0.9996, np.inf]), 3),
    ]
    write_columns(tmp_path / "a.csv", days_from(date(2020, 2, 28), 3), columns)
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "date,cases,note,r",
        "2020-02-28,100,,0.000",
        "2020-02-29,-2.5,backlog,1.000",
        "2020-03-01,,,",
    ]


def test_a_name_is_never_a_formula():
    file = io.StringIO()
    write_rows(file, ["a", "b"], [("=1+1", -1.23456789), ("@x, y", 1234567.0), ("NA", np.nan)])
    assert file.getvalue() == "a,b\n'=1+1,-1.23457\n\"'@x, y\",1234567\nNA,\n"
