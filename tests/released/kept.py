"""A project that kept several simulated releases, and two ways to read them back.

Counts are given by region, as one text with a cell for each day from the first.
"""

import csv
import shutil
from collections import defaultdict
from datetime import date, timedelta

import numpy as np

from tests.released import offer

COPIES = ("cache", "site")

# Without a `base_url` or a `url`, its builds ask no host even when they are not offline.
_SETTINGS = """\
# All counts are simulated.
version = 1
languages = ["en"]

[sources.kept]
path = "simulated.csv"
simulated = true
generation_time = "gamma:4,2"
total_region = "whole"
raw = true
keep_releases = true
"""
_BUILD = "build --cache cache --out site --jobs 1"
_FILE = "site/data/kept/releases.parquet"
_FIRST = date(2024, 1, 1)
_DAYS_KNOWN = (14, 15, 16, 19, 20)  # by each release; on two days there is none


def store(folder):
    """Build once with each release, and return what the tables said, by the day of the release."""
    folder.mkdir()
    (folder / "atlas.toml").write_text(_SETTINGS, "utf-8")
    published = {}
    for today, counts in _releases():
        rows = [
            f"{_FIRST + timedelta(day)},{region},{count}\n"
            for region, cells in counts.items()
            for day, count in enumerate(cells)
        ]
        (folder / "simulated.csv").write_text("".join(["date,region,cases\n", *rows]), "utf-8")
        offer.run(_BUILD, folder, today)
        published[str(today)] = {region: ",".join(cells) for region, cells in counts.items()}
    # Of the old site, only the record is stored, with the list that marks the folder as a site.
    stay = {name: (folder / name).read_bytes() for name in (_FILE, "site/.rt-atlas")}
    shutil.rmtree(folder / "site")
    (folder / _FILE).parent.mkdir(parents=True)
    for name, data in stay.items():
        (folder / name).write_bytes(data)
    return published


def _releases():
    """Counts grow for three days. One is corrected downwards, and one is withdrawn."""
    draw = np.random.default_rng(0).poisson
    part, rest = draw((20, 8, 2), (2, _DAYS_KNOWN[-1], 3)).cumsum(axis=2)
    for number, known in enumerate(_DAYS_KNOWN):
        counts = {
            region: [str(arrived[day, min(known - 1 - day, 2)]) for day in range(known)]
            for region, arrived in (("whole", part + rest), ("part", part))
        }
        if number >= 2:
            counts["part"][3] = "0"
        if number >= 3:
            counts["part"][5] = ""
        yield _FIRST + timedelta(known), counts


def look_back(folder, day):
    """The counts that a site shows as of that day, which its table no longer holds."""
    offer.run(f"{_BUILD} --offline --as-of {day}", folder)
    read = offer.as_read(folder / "site")
    return {name.split("/")[1]: read[name]["reported"] for name in read if "/" in name}


def carried_on(folder, day):
    """That day's release, from the record that the new site publishes."""
    flags = "--release-column release --max-delay 0 --raw --method cori"
    text = offer.run(f"estimate {_FILE} {flags} --as-of {day}", folder)
    counts = defaultdict(list)
    for row in csv.DictReader(text.splitlines()):
        counts[row["region"]].append(row["cases"])
    return {region: ",".join(cells) for region, cells in counts.items()}
