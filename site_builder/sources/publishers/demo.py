"""A simulated epidemic in an invented country, as its health offices would have reported it."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from site_builder.arrays import Floats
from site_builder.messages import translatable
from site_builder.rt.generation_time import generation_time
from site_builder.simulate.country import Districts, deaths_after, pooled_r, simulate_country
from site_builder.simulate.renewal import in_batches, report
from site_builder.sources.catalogue import Feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Event, Region, Source
from site_builder.sources.publishers import demo_country
from site_builder.sources.publishers.demo_country import PLACES, slug
from site_builder.sources.publishers.published import source_of
from site_builder.sources.shapes.boundaries import Boundaries, assemble
from site_builder.sources.sums import summed

CASE_FATALITY = 0.008

_DAYS = 425
_UNSEEN_DAYS = 45  # simulated before the first report, so that deaths begin at their true level
_FINAL_GROWTH = (-0.022, 0.034, 0.0, -0.032, 0.022)  # per day, in the order of the regions
_MONDAY_TO_SUNDAY = (0.95, 1.25, 1.25, 1.15, 1.1, 0.8, 0.5)
_NOISE = 0.05


def simulate(feed: Feed, seed: int, today: date) -> Source:
    """Simulate 14 months up to ``today``. ``true_r`` is dated by report, as the cases are."""
    rng = np.random.default_rng(seed)
    start = today - timedelta(_DAYS - 1)
    places, region_names = demo_country.districts(), list(demo_country.REGIONS)
    region_of = np.array([region_names.index(place.region) for place in places])
    population = np.array([place.population for place in places], dtype=np.float64)
    outbreaks = simulate_country(
        Districts(population, region_of, np.array(_FINAL_GROWTH)),
        _UNSEEN_DAYS + _DAYS,
        generation_time(feed.settings["generation_time"]),
        feed.settings["k"],
        rng,
    )
    seen = slice(_UNSEEN_DAYS, None)
    delay = generation_time(feed.settings["death_delay"]).weights
    deaths = deaths_after(outbreaks.infections, delay, CASE_FATALITY, rng)[:, seen]
    weekdays = np.roll(_MONDAY_TO_SUNDAY, -start.weekday())
    reported = report(outbreaks.infections[:, seen], rng, weekdays, _NOISE)
    _plant_faults({place.name: row for place, row in zip(places, reported, strict=True)}, start)

    districts = [
        Region(
            slug(place.name),
            place.name,
            slug(place.region),
            "city" if place.is_city else "district",
            start,
            reported[row],
            place.population,
            deaths[row],
            true_r=outbreaks.r[row, seen],
        )
        for row, place in enumerate(places)
    ]
    country_id = slug(demo_country.NAME)
    regions = []
    for index, name in enumerate(region_names):
        rows = np.flatnonzero(region_of == index)
        total = summed(slug(name), name, country_id, "region", [districts[row] for row in rows])
        regions.append(replace(total, place=PLACES[name], true_r=pooled_r(outbreaks, rows)[seen]))
    country = summed(country_id, demo_country.NAME, None, "country", regions)
    country = replace(
        country,
        place=PLACES[country.name],
        true_r=pooled_r(outbreaks, np.arange(len(places)))[seen],
    )
    closures = Event(
        today - timedelta(218), today - timedelta(190), translatable("Simulated closures")
    )
    return replace(source_of(feed, (country, *regions, *districts)), events=(closures,))


def shapes(feed: Feed, source: Source, downloader: Downloader) -> Boundaries:
    pieces = [(slug(place.name), place.shape) for place in demo_country.districts()]
    return assemble(pieces, source, feed.shapes_credit)


def _plant_faults(reported: dict[str, Floats], start: date) -> None:
    """Spoil a few series in place, in the ways that real ones get spoiled."""
    outage = reported["Quillhaven"][-64:-58]  # silent for five days, then it catches up
    outage[:] = in_batches(outage, (5,))

    doubled = reported["Glimmerport"][-96:-94]  # a batch entered by mistake and taken back
    doubled += np.array([1, -1]) * (8 * doubled.sum() + 100)

    backlog = reported["Marigold Quay"]  # old cases, found months later
    backlog[-140] += np.round(0.15 * backlog[-260:-170].sum()) + 100

    closed = reported["Dawnhaven"][-150:]  # the office stops reporting at weekends
    first_weekday = (start + timedelta(_DAYS - closed.size)).weekday()
    monday = (7 - first_weekday) % 7
    closed[:] = in_batches(closed, tuple((monday + day) % 7 for day in range(5)))
