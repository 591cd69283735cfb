from dataclasses import replace

import pytest

from site_builder.errors import InputError
from site_builder.sources.surveys.reader import read_surveys

HEADER = "name,population,tested,positives,deaths"


@pytest.fixture
def read(tmp_path):
    def surveys(text, encoding="utf-8"):
        path = tmp_path / "surveys.csv"
        path.write_bytes(text.encode(encoding))
        return [replace(record, where="") for record in read_surveys(path)]

    return surveys


def test_every_column_is_read(read):
    (record,) = read(
        "name,period,credit,population,tested,positives,deaths_0,deaths_14,sensitivity,"
        "specificity (%),specificity_sd,corrected,deaths_uncertainty,positives_uncertainty\n"
        "Town,May,Office,12597,919,138,7,8.25,90%,99.5,0.001,no,0.1,5%\n"
    )
    assert (record.name, record.period, record.credit) == ("Town", "May", "Office")
    assert (record.population, record.tested, record.positives) == (12597, 919, 138)
    assert record.deaths == {0: 7, 14: 8.25}
    assert record.assay == pytest.approx((0.9, 0.995, 0, 0.001))
    assert record.corrected is False
    assert (record.deaths_uncertainty, record.positives_uncertainty) == (0.1, 0.05)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "Ort;Einwohner;Getestet;Positiv;Todesfälle\r\nKöln;1.250.000;2.400;138;412,5\r\n",
            "cp1252",
        ),
        (f'Our surveys\n\n{HEADER}\nKöln,"1,250,000",2400,138,412.5\nSource: us\n', "utf-8-sig"),
        (f"{HEADER}\nKöln,1.25E+06,2400,138,4.125E+02\nTotal,1250000,2400,138,412.5\n", "utf-8"),
        ("Deaths\tPositives\tTested\tPopulation\tName\n412.5\t138\t2400\t1250000\tKöln", "utf-16"),
    ],
)
def test_saved_forms_give_the_same_survey(read, text, encoding):
    assert read(text, encoding) == read(f"{HEADER}\nKöln,1250000,2400,138,412.5\n")


def test_three_digits_after_a_mark_follow_the_other_counts(read):
    header = HEADER.replace(",", ";")
    assert read(f"{header}\nA;1.250.000;900;9;7.143\n")[0].deaths[None] == 7143
    assert read(f"{header}\nA;1.250.000;900;9;7,143\n")[0].deaths[None] == 7.143


@pytest.mark.parametrize("deaths", ["3,312.5", "3.312,5", "3 312,5", "3'312.50"])
def test_averaged_deaths_may_have_thousands(read, deaths):
    (record,) = read(f"{HEADER.replace(',', ';')}\nA;1250000;900;9;{deaths}\n")
    assert record.deaths[None] == 3312.5


def test_a_misspelt_column_is_mentioned(read, capsys):
    read(f"{HEADER},sensitivty\nA,1000,100,10,1,0.9\n")
    assert "not used: 'sensitivty'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}\n", "no survey under the header"),
        ("name,population,tested,deaths\nA,9,5,1\n", "no column 'positives'"),
        (f"{HEADER},dead\nA,9,5,1,1,1\n", "both give the deaths"),
        (f"{HEADER}\nA,9,5,1,\n", "row 2, column 'deaths': found no number"),
        (f"{HEADER}\nA,9,5,1,about 7\n", "expected a number, found 'about 7'"),
        (f"{HEADER}\nA,9,5,1.5,1\n", "row 2, column 'positives'"),
        (f"{HEADER}\nA,90000,5,1,7.143\n", "could be thousands"),
        (f"{HEADER}\nA,12,597,919,138,7\n", "more cells than the header"),
        (f"{HEADER}\nA,9,5,1,1\nA,9,5,1,1\n", "row 3: the survey 'A' is listed twice"),
        (f"{HEADER},sensitivity\nA,9,5,1,1,0.9\n", "found no specificity"),
        (f"{HEADER},sensitivity,specificity\nA,9,5,1,1,90,99\n", "as 0.95 or as 95%"),
        (f"{HEADER},corrected\nA,9,5,1,1,maybe\n", "Write yes or no"),
        (HEADER + "\nA,9,5,1,1" * 201, "limit of 200"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_tables_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
