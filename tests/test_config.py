import sys
from datetime import date
from pathlib import Path

import pytest

from site_builder.config import load_settings
from site_builder.errors import InputError

# Every key of format version 1, as users have stored it. Later releases must still open this.
VERSION_1 = """
version = 1
title = "Grippe in Köln"
languages = ["de", "en"]
base_url = "https://example.org/flu/"
surveys = "surveys.csv"

[sources.flu]
kind = "table"
path = "cases.xlsx"
name = "Influenza"
credit = "Our own records"
archive = false
simulated = false
generation_time = "gamma:2.6,1.5"
generation_time_sd_mean = 0.3
delay_days = 4
incomplete_days = 1
k = 0.5
death_delay = "gamma:10,6"
date_column = "Meldewoche"
count_column = "Fallzahl"
local_column = "Lokal"
imported_column = "Importiert"
region_column = "Region"
parent_column = "Land"
population_column = "Einwohner"
deaths_column = "Tote"
where = { Altersgruppe = "00+", Typ = 1 }
total_region = "Deutschland"
cumulative = false
line_list = false
wide = false
absent = "zero"
date_format = "%G-W%V"
week_date = "end"
sheet = "Daten"
raw = false
boundaries = "shapes.geojson"
boundary_property = "GEN"
boundaries_credit = "Our own survey office"
events = [{ from = 2020-03-13, to = 2020-03-25, label = "Schools close" }]
exclude = [{ region = "Bremen", date = 2024-02-05, reason = "Backlog" }]

[sources.rki]
kind = "rki"
"""
TABLE = '[sources.flu]\nkind = "table"\npath = "a.csv"\ngeneration_time = "hotz"\n'


def load(folder, text, encoding="utf-8"):
    (folder / "atlas.toml").write_bytes(text.encode(encoding))
    return load_settings(folder / "atlas.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_version_1_opens_whole(tmp_path, encoding):
    settings = load(tmp_path, VERSION_1.replace("\n", "\r\n"), encoding)
    flu, rki = settings.sources.values()
    assert (settings.title, settings.languages) == ("Grippe in Köln", ("de", "en"))
    assert (flu.path, flu.boundaries) == (tmp_path / "cases.xlsx", tmp_path / "shapes.geojson")
    assert (flu.options.region_column, flu.options.where) == (
        ("Region",),
        {"Altersgruppe": "00+", "Typ": "1"},
    )
    assert flu.events[0].days == (date(2020, 3, 13), date(2020, 3, 25))
    assert flu.exclude[0].days == (date(2024, 2, 5),) * 2
    assert (rki.incomplete_days, rki.k, rki.covid_presets) == (3, 0.072, True)


def test_a_table_gets_nothing_from_covid(tmp_path):
    flu = load(tmp_path, TABLE).sources["flu"]
    assert (flu.k, flu.death_delay, flu.covid_presets) == (None, None, False)


def test_without_a_file_the_built_in_sources_are_used(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources = list(load_settings(None).sources)
    assert (len(sources), sources[0], sources[-3:]) == (11, "flu", ["rki", "jhu", "dpc"])


def test_the_repositorys_own_file_opens():
    settings = load_settings(Path(__file__).parents[1] / "atlas.toml")
    assert set(settings.sources) > {"rki", "jhu", "dpc", "flu", "us-measles"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('titel = "x"', "'titel'.*nearest known key is 'title'"),
        (TABLE + 'date_colum = "x"', r"\[sources.flu\].*'date_column'"),
        (TABLE + "events = [{ form = 2020-01-01, label = 'x' }]", "events entry 1.*'from'"),
        (TABLE + "exclude = [{ from = 2020-01-02, to = 2020-01-01 }]", "before"),
        (TABLE + "k = 0", "k: expected a number above 0"),
        (TABLE + "delay_days = -1", "delay_days.*Found -1"),
        (TABLE + 'url = "https://example.org/a.csv"', "exactly one"),
        ('[sources.flu]\npath = "a.csv"', "generation_time: this key is required"),
        ('[sources.data]\nkind = "rki"', "needs that folder"),
        ('[sources."../x"]\nkind = "rki"', "small letters"),
        ('languages = ["fr"]', "'en', 'de' or 'it'"),
        ("version = 2", "upgrade"),
        ("title = Flu", "line 1"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_a_windows_path_that_toml_misreads_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"path: a backslash .* forward slashes"):
        load(tmp_path, TABLE.replace("a.csv", r"data\new.csv"))


def test_the_name_of_a_device_is_refused_as_an_id_on_windows_alone(tmp_path, monkeypatch):
    text = TABLE.replace("flu", "con")
    monkeypatch.setattr(sys, "platform", "linux")
    assert list(load(tmp_path, text).sources) == ["con"]
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match="Windows allows no such folder"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('country = "DE-BY"', 'write place = "DE-BY"'),
        ('place = "DE-BX"', "place: found 'DE-BX'"),
        ('place = "Munich"', "set holidays instead"),
        ('place = "US-OH"\ncountry = "DE"', "not in that country"),
    ],
)
def test_a_place_that_is_none(tmp_path, keys, message):
    path = tmp_path / "atlas.toml"
    path.write_text(f'[sources.flu]\npath = "a.csv"\ndisease = "influenza"\n{keys}', "utf-8")
    with pytest.raises(InputError, match=message):
        load_settings(path)
