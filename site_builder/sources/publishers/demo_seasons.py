"""Fictionia's simulated winter diseases: weekly totals of its regions over several years."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt.generation_time import generation_time
from site_builder.simulate.renewal import report
from site_builder.simulate.seasons import Season, implied_r, reported_late, seasonal_rates
from site_builder.sources.catalogue import Feed
from site_builder.sources.catalogue.diseases import diseases
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Region, Source
from site_builder.sources.publishers import demo_country
from site_builder.sources.publishers.demo_country import NAME, PLACES, REGIONS, slug
from site_builder.sources.publishers.published import source_of
from site_builder.sources.releases import Releases
from site_builder.sources.shapes.boundaries import Boundaries, assemble


@dataclass(frozen=True)
class _Disease:
    season: Season  # its year starts on 1 July
    sizes: tuple[float, ...]  # of each year's wave, the present one last
    completeness: tuple[float, ...] = ()  # of the last weeks, the newest first


# The floors leave enough cases in summer for a trend and a nowcast.
_DISEASES = {
    "influenza": _Disease(Season(212, 24e-5, 27, 36, 0.05), (0.7, 1.3, 1, 1.4), (0.7, 0.9, 0.97)),
    "rsv": _Disease(Season(176, 5e-5, 34, 42, 0.07), (1.3, 0.8, 1, 0.7)),
}
_DAYS_TO_PUBLISH = 2  # a week ends on Sunday, and is out on Tuesday
_RELEASES = 30
_NOISE = 0.1  # of a day's count


def simulate(feed: Feed, seed: int, today: date) -> Source:
    """Three earlier seasons and the present one, up to the last week published by ``today``."""
    name = feed.settings["disease"]
    disease = _DISEASES[name]
    rng = np.random.default_rng([seed, list(_DISEASES).index(name)])
    last = today - timedelta(_DAYS_TO_PUBLISH)
    last -= timedelta(last.isoweekday() % 7)
    july = date(last.year - (last.month < 7) - len(disease.sizes) + 1, 7, 1)
    start = july - timedelta(july.weekday())
    days = (last - start).days + 1

    districts = demo_country.districts()
    people = [sum(each.population for each in districts if each.region == own) for own in REGIONS]
    expected = np.c_[people] * seasonal_rates(disease.season, disease.sizes, len(people), days, rng)
    weeks = report(expected, rng, noise=_NOISE).reshape(len(people), -1, 7).sum(axis=2)
    by_age = reported_late(weeks, disease.completeness, rng)
    weights = generation_time(diseases()[name]["generation_time"]).weights
    published = last.toordinal() + _DAYS_TO_PUBLISH - 7 * np.arange(_RELEASES)[::-1]

    def region(own: str, rows: list[int]) -> Region:
        releases = _releases(by_age[:, rows].sum(axis=1), last, int(published[0]))
        return Region(
            slug(own),
            own,
            None if own == NAME else slug(NAME),
            "country" if own == NAME else "region",
            start,
            releases.known_on(today, start, days),
            sum(people[row] for row in rows),
            true_r=implied_r(expected[rows].sum(axis=0), weights),
            place=PLACES[own],
            releases=releases if disease.completeness else None,
        )

    within = [region(own, [row]) for row, own in enumerate(REGIONS)]
    source = source_of(feed, (region(NAME, list(range(len(people)))), *within))
    dates = tuple(map(date.fromordinal, published.tolist())) if disease.completeness else ()
    return replace(source, weekly=True, release_dates=dates)


def shapes(feed: Feed, source: Source, downloader: Downloader) -> Boundaries:
    pieces = [(slug(place.region), place.shape) for place in demo_country.districts()]
    return assemble(pieces, source, feed.shapes_credit)


def _releases(by_age: Floats, last: date, first_release: int) -> Releases:
    """Each week's count at each age that it has reached. The first release holds all before it."""
    age, week = np.indices(by_age.shape)
    day = last.toordinal() - 7 * (by_age.shape[1] - 1 - week)
    published = day + _DAYS_TO_PUBLISH + 7 * age
    is_final = age == by_age.shape[0] - 1
    kept = ((published >= first_release) | is_final) & (day + 7 * age <= last.toordinal())
    published = np.maximum(published[kept], first_release)
    order = np.argsort(published, kind="stable")
    return Releases(published[order], day[kept][order], by_age[kept][order])
