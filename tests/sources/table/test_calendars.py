"""Weeks of either system, dates in several columns, day numbers, and no dates at all."""

from datetime import date

import pytest

from site_builder.config import load_settings
from site_builder.errors import InputError
from site_builder.pipeline.table_source import read_source
from site_builder.sources.fetch.download import Downloader
from tests.sources.table.clock import TODAY
from tests.sources.table.forms import days, span, sums, text, workbook

# The CDC's calendar: 2014 has 53 weeks, and week 1 of 2015 ends on 10 January.
WEEKS = [(2014, 52), (2014, 53), (2015, 1)]
MMWR_SPAN = ("2014-12-21", "2015-01-10")


@pytest.mark.parametrize(
    ("header", "form", "options"),
    [
        ("MMWR Year,MMWR Week", "{},{}", {}),
        ("MMWRyear,MMWRweek", "{},{}", {}),
        ("mmwr_year,week", "{},{}", {}),
        ("Año,Semana epidemiológica", "{},{}", {}),
        ("ano,SE", "{},SE {}", {}),
        ("epiweek", "{}{:02}", {}),
        ("MMWR", "{}{:02}", {}),
        ("CDC week", "{}-W{:02}", {}),
        ("YEAR,WEEK", "{},{}", {"week_system": "mmwr"}),
        ("period", "{}{:02}", {"week_system": "mmwr"}),
        (
            "rok,tydzien",
            "{},{}",
            {"week_system": "mmwr", "date_column": "tydzien", "year_column": "rok"},
        ),
    ],
)
def test_mmwr_weeks(read, header, form, options):
    source = read(text(f"{header},cases", [(form.format(*week), 5) for week in WEEKS]), **options)
    assert (span(source), sums(source), source.weekly) == (MMWR_SPAN, {"": 15}, True)


def test_mmwr_weeks_with_regions_across_or_down(read):
    across = text("MMWR Year,MMWR Week,Ohio,Utah", [(*week, 90, 2) for week in WEEKS])
    down = "state,201452,201453,201501\nOhio,90,90,90\nUtah,2,2,2\n"
    for source in (read(across), read(down, week_system="mmwr")):
        assert (span(source), sums(source)) == (MMWR_SPAN, {"Ohio": 270, "Utah": 6})


def test_a_week_53_that_only_one_system_has(read, capsys):
    with pytest.raises(InputError, match=r"row 3.*--week-system mmwr"):
        read(text("year,week,cases", [(*week, 5) for week in WEEKS]))
    read("year,week,cases\n2015,51,5\n2015,52,5\n2016,1,5\n")
    assert "probably MMWR weeks" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("epi week,cases\n2015-W01,5\n", {}),
        ("epiweek,cases\n201501,5\n", {"week_system": "iso"}),
        ("année;semaine épidémiologique;cas\n2015;S01;5\n", {}),
    ],
)
def test_epi_weeks_that_are_iso_weeks(read, content, options):
    assert span(read(content, **options)) == ("2014-12-29", "2015-01-04")


@pytest.mark.parametrize("header", ["Week of", "Semana del", "semaine du", "MMWR week", "w/c"])
def test_a_sunday_that_starts_its_week(read, header):
    rows = [(day, 5) for day in days("2014-12-21", 3, 7)]
    assert span(read(text(f"{header},cases", rows))) == MMWR_SPAN


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("desde,hasta", "{:%d/%m/%Y},{:%d/%m/%Y}"),
        ("a,b", "{},{}"),
        ("week", "{} to {}"),
        ("period", "{}/{}"),
        ("Woche", "{:%d.%m.}-{:%d.%m.%Y}"),
        ("week", "{:%d}-{:%d %b %Y}"),
        ("Zeitraum", "{:%d.%m.%Y} – {:%d.%m.%Y}"),
    ],
)
def test_both_ends_of_a_week(read, header, form):
    ends = zip(days("2014-12-21", 3, 7), days("2014-12-27", 3, 7), strict=True)
    source = read(text(f"{header},East,West", [(form.format(*pair), 1, 2) for pair in ends]))
    assert (span(source), sums(source)) == (MMWR_SPAN, {"East": 3, "West": 6})


def test_a_period_that_is_no_week_is_refused(read):
    with pytest.raises(InputError, match=r"row 3.*7 days"):
        read("week,cases\n2021-01-04 to 2021-01-10,1\n2021-01-11 to 2021-01-24,1\n")


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("Tag,Monat,Jahr,Fälle", [(31, 12, 2020, 1), (1, 1, 2021, 2)], {}),
        ("año,mes,día,semana,casos", [(2020, "dic", 31, 53, 1), (2021, "enero", 1, 53, 2)], {}),
        ("birth_year,onset_year,onset_month,onset_day",
         [(1970, 2020, 12, 31), (1980, 2021, 1, 1), (1990, 2021, 1, 1), (1950, "", "", "")],
         {"line_list": True}),
        ("y,m,d,n", [(2020, 12, 31, 1), (2021, 1, 1, 2)],
         {"date_column": "d", "month_column": "m", "year_column": "y"}),
    ],
)  # fmt: skip
@pytest.mark.parametrize("save", [text, workbook])
def test_year_month_and_day(read, header, rows, options, save):
    source = read(save(header, rows), **options)
    assert (span(source), sums(source)) == (("2020-12-31", "2021-01-01"), {"": 3})


@pytest.mark.parametrize(
    "content",
    [
        "4\n0\n9\n",
        "I\n4\n0\n9\n",
        '"","x"\n"1",4\n"2",0\n"3",9\n',
        "incidence\n4\n0\n9\n",
        "local,imported\n3,1\n0,0\n9,0\n",
        "t,I\n1,4\n2,0\n3,9\n",
        '"","dates","I"\n"1",1,4\n"2",2,0\n"3",3,9\n',
        "Tag;Fälle\n3;9\n2;0\n1;4\n",
        "día,casos\nDía 1,4\nDía 2,0\nDía 3,9\n",
    ],
)
def test_day_numbers_or_no_dates(read, content):
    source = read(content)
    assert source.regions[0].reported.tolist() == [4, 0, 9]
    assert (source.start - source.day_zero).days == 1
    dated = read(content, first_date=date(2020, 2, 28))
    assert (span(dated), dated.day_zero) == (("2020-02-28", "2020-03-01"), None)


def test_day_numbers_in_a_line_list_with_regions(read):
    source = read("id,onset,district\n1,0,A\n2,NA,A\n3,2,B\n4,2,A\n", line_list=True)
    assert [region.reported.tolist() for region in source.regions] == [[1, 0, 1], [0, 0, 1]]


def test_week_numbers_without_a_year(read):
    content = "week,cases\n1,4\n2,5\n3,6\n"
    with pytest.raises(InputError, match="--first-date"):
        read(content)
    assert span(read(content, first_date=date(2014, 12, 21))) == MMWR_SPAN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("day,cases\n30,1\n31,1\n1,1\n2,1\n", r"row 4.*start again"),
        ("month,day,cases\n3,1,1\n3,2,1\n", r"row 2"),
        ("year,cases\n2019,1\n2020,1\n", r"no dates"),
        ("age,cases\n1,1\n2,1\n", r"no dates"),
        ("cases\n1\n2\n\n4\n", r"row 4.*0 or NA"),
        ("year,month,day,cases\n2021,2,28,1\n2021,2,30,1\n", r"row 3.*not in the calendar"),
        ("year,month,day,cases\n2021,2,27,1\n2021,,28,1\n", r"row 3.*no date"),
    ],
)
def test_numbers_that_are_no_days(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("first_date", ["2020-02-28", '"2020-02-28"'])
def test_a_site_needs_real_dates(tmp_path, first_date):
    def site(keys):
        section = '[sources.a]\nkind = "table"\npath = "a.csv"\ngeneration_time = "gamma:4,2"'
        (tmp_path / "atlas.toml").write_text(f"{section}\n{keys}")
        settings = load_settings(tmp_path / "atlas.toml").sources["a"]
        return read_source("a", settings, Downloader(), TODAY)

    (tmp_path / "a.csv").write_text("day,cases\n1,4\n2,5\n")
    with pytest.raises(InputError, match="first_date"):
        site("")
    assert span(site(f"first_date = {first_date}")) == ("2020-02-28", "2020-02-29")
