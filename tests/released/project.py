"""A user's project with simulated counts, whose atlas.toml uses every key."""

import json
from datetime import date, timedelta

import numpy as np
from openpyxl import Workbook

# SERVER stands for the recorder's own server, which is gone when the tests read the cache.
SETTINGS = """\
# Every key of atlas.toml. All counts are simulated.
version = 1
title = "Simulated counts"
languages = ["de"]
base_url = "https://example.org/atlas/"
surveys = "simulated-surveys.csv"

[sources.downloaded]
kind = "table"
url = "SERVER/simulated.csv"
name = "Simulated download"
credit = "Simulated by Rt Atlas"
simulated = true
archive = true
generation_time = "gamma:4,2"
generation_time_sd_mean = 0.5
delay_days = 3
incomplete_days = 1
k = 0.5
death_delay = "gamma:10,6"
date_column = "when"
date_format = "%d/%m/%Y"
count_column = "ill"
imported_column = "abroad"
deaths_column = "lost"
region_column = "town"
parent_column = "within"
population_column = "people"
where = { group = "simulated" }
absent = "zero"
boundaries = "https://raw.githubusercontent.com/example/simulated/main/shapes.geojson"
boundary_property = "label"
boundaries_credit = "Simulated shapes"
events = [
  { date = 2024-01-20, label = "Simulated fair", region = "North" },
  { from = 2024-01-25, to = 2024-01-28, label = "Simulated holidays" },
]
exclude = [
  { date = 2024-01-15, region = "North", reason = "Simulated backlog" },
  { from = 2024-01-17, to = 2024-01-18 },
]

[sources.weekly]
path = "simulated.xlsx"
simulated = true
generation_time = [0.2, 0.5, 0.3]
sheet = "Simulated"
wide = true
cumulative = true
week_date = "end"
total_region = "Country"
raw = true

[sources.local]
path = "simulated-local.csv"
simulated = true
generation_time = "seir"
k = "random"
local_column = "here"
imported_column = "abroad"
raw = true

[sources.listed]
path = "simulated-list.csv"
simulated = true
generation_time = "cereda"
line_list = true

[sources.revised]
path = "simulated-releases.csv"
simulated = true
optional = true
disease = "influenza"
measure = "admissions"
note = "Simulated remark"
atom_id = "simulated"
delay = "gamma:5,2"
holidays = "DE-BY"
release_column = "issued"
max_delay = 4
keep_releases = false
dated_by = "report"
where_not = { strain = "any" }
add_up = "strain"
region_column = "code"
regions_file = "simulated-regions.csv"
key_column = "number"
name_column = "label"
place_column = "iso"
patience_days = 10
archive_after_days = 60
off_season = ["05-01", "11-15"]
comparable_from = 2024-01-08

[sources.numbered]
path = "simulated-weeks.csv"
simulated = true
disease = "rsv"
encoding = "cp1251"
year_column = "during"
date_column = "number"
week_system = "mmwr"
published_on = "thursday"
completeness = [0.9, 0.96]
count_column = "ill"
incidence_column = "share"
region_column = "area"
region_separator = ","
region_levels = 1
country = "US"
cuts_back = true

[sources.onsets]
path = "simulated-onsets.csv"
simulated = true
generation_time = "gamma:4,2"
line_list = true
one_series = true
year_column = "y"
month_column = "m"
date_column = "d"
report_date_column = "known"

[sources.undated]
path = "simulated-days.csv"
simulated = true
generation_time = "gamma:4,2"
first_date = 2024-01-01
holidays = [2024-01-06]
place = "US-OH"

# These are read but not built, as their counts are not ours to keep.
[sources.germany]
kind = "rki"
incomplete_days = 2

[sources.jhu]

[sources.dpc]
kind = "dpc"

[sources.flu]
kind = "de-flu"
"""
TABLES = "downloaded,weekly,local,listed,revised,numbered,onsets,undated"

_DAYS = [date(2024, 1, 1) + timedelta(day) for day in range(42)]


def write_tables(project, served):
    """Write the user's own files, and those that the project downloads."""
    draw = np.random.default_rng(0).poisson
    towns = [
        (f"{day:%d/%m/%Y}", town, "Valley", 50_000, group, 5 + draw(40), draw(1), draw(1))
        for day in _DAYS
        for town, group in (("North", "simulated"), ("South", "simulated"), ("North", "other"))
    ]
    del towns[30]  # a day without a row, for `absent`
    _write(served / "simulated.csv", "when,town,within,people,group,ill,abroad,lost", towns)
    _write_shapes(served / "example/simulated/main/shapes.geojson")
    local = [(day, draw(30), draw(2)) for day in _DAYS]
    _write(project / "simulated-local.csv", "date,here,abroad", local)
    cases = [(day, "simulated") for day in _DAYS[:21] for _ in range(draw(2))]
    _write(project / "simulated-list.csv", "date,remark", cases)
    surveys = [("Simulated A", 20, 40_000, 90, 900), ("Simulated B", 35, 60_000, 130, 1000)]
    _write(project / "simulated-surveys.csv", "name,deaths,population,positives,tested", surveys)
    areas = ",".join(f"Simulated {number}" for number in range(24))
    counts = [(day, *draw(40, 24)) for day in _DAYS]
    _write(project / "simulated-areas.csv", f"date,{areas}", counts)
    _write_workbook(project / "simulated.xlsx", draw((200, 100, 150), (6, 3)).cumsum(axis=0))
    _write_late_reports(project, draw)
    weeks = [
        (2024, week, f'"{county}, Colorado"', count, count / 2, "выдумано")
        for week in range(1, 9)
        for county, count in zip(("East", "West"), draw(100, 2), strict=True)
    ]
    _write(project / "simulated-weeks.csv", "during,number,area,ill,share,remark", weeks, "cp1251")
    _write(project / "simulated-days.csv", "day,cases", enumerate(draw(30, 21), 1))


def _write_late_reports(project, draw):
    releases = []
    for day in _DAYS[:28]:
        arrived = draw((20, 8, 2), (2, 3)).cumsum(axis=1)
        for delay, (a, b) in enumerate(arrived.T, 1):
            if (issued := day + timedelta(delay)) <= _DAYS[28]:
                strains = {"A": a, "B": b, "any": a + b}
                releases += [(issued, day, "09", *each) for each in strains.items()]
    _write(project / "simulated-releases.csv", "issued,date,code,strain,cases", sorted(releases))
    _write(project / "simulated-regions.csv", "iso,label,number", [("DE-BY", "Simulated state", 9)])
    onsets = [
        (day.year, day.month, day.day, day + timedelta(int(draw(2))), state)
        for day in _DAYS[:21]
        for state in ("ill", "well")
        for _ in range(draw(2))
    ]
    _write(project / "simulated-onsets.csv", "y,m,d,known,state", onsets)


def _write(path, header, rows, encoding="utf-8"):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines) + "\n", encoding)


def _write_shapes(path):
    features = [
        {
            "type": "Feature",
            "properties": {"label": town},
            "geometry": {"type": "Polygon", "coordinates": [[[0, y], [1, y], [0, y + 1], [0, y]]]},
        }
        for y, town in enumerate(("South", "North"))
    ]
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def _write_workbook(path, totals):
    book = Workbook()
    for sheet, factor in ((book.active, 2), (book.create_sheet("Simulated"), 1)):
        sheet.append(["date", "East", "West", "Country"])
        for day, (east, west, rest) in zip(_DAYS[::7], (factor * totals).tolist(), strict=True):
            sheet.append([day, east, west, east + west + rest])
    book.save(path)
