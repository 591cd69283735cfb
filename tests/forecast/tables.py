"""Simulated sources for the tests of forecasts."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.simulate.renewal import in_weekly_totals
from site_builder.sources.model import Region, Source
from site_builder.sources.releases import Releases

START = date(2024, 1, 1)  # a Monday


def day(number):
    return START + timedelta(number)


def waves(regions, days, size=200, seed=1):
    """Counts whose growth drifts, partly in step, with weekdays and more than Poisson noise."""
    rng = np.random.default_rng(seed)
    growth, level, levels = np.zeros(regions), np.zeros(regions), []
    for _ in range(days):
        growth = 0.96 * growth - 0.001 * level + 0.004 * (rng.normal() + rng.normal(size=regions))
        level = level + growth
        levels.append(level)
    mean = size * np.exp(np.transpose(levels)) * np.resize([1, 1.3, 1.2, 1.1, 1.1, 0.8, 0.5], days)
    return rng.poisson(mean * rng.gamma(50, 1 / 50, mean.shape)).astype(float)


def region(name, reported, start=START, parent=None, parts=()):
    return Region(name, name, parent, "region", start, np.asarray(reported, float), parts=parts)


def source(regions, **fields):
    """``regions`` are ``Region``s, or rows of counts."""
    if not isinstance(regions[0], Region):
        regions = [region(f"r{number}", row) for number, row in enumerate(regions)]
    known = {"id": "test", "name": "Test", "credit": "", "status": "simulated"}
    return Source(**known | fields, regions=tuple(regions))


def dataset(made, k=None, incomplete_days=0, **rules):
    assumptions = Assumptions(generation_time("hotz"), k=k, weekly=made.weekly)
    return repair_source(made, Rules(incomplete_days=incomplete_days, **rules), assumptions)


def untidy(days=126):
    """A country whose parts have the faults that make repairs look ahead."""
    counts = waves(5, days)
    counts[0, 60:64], counts[0, 64] = 0, counts[0, 60:65].sum()  # a catch-up
    counts[1, 90] = 20_000  # a backlog
    counts[1, 70] = -300
    weekly = counts[2, : days // 7 * 7].reshape(-1, 7)
    weekly[:, 1], weekly[:, [0, 2, 3, 4, 5, 6]] = weekly.sum(axis=1), 0  # a batch each Tuesday
    parts = [region(f"r{number}", row, parent="all") for number, row in enumerate(counts[:4])]
    total = region("all", counts[:4].sum(axis=0), parts=tuple(part.id for part in parts))
    return source([total, *parts, region("late", counts[4, 95:], day(95))])


def in_weeks(counts):
    return source([in_weekly_totals(row) for row in counts], weekly=True)


def reported_late(made, first, shares=(0.7, 0.9, 1.0)):
    """From day ``first`` on, each count reaches its ``shares`` in successive releases.

    A release comes a day after its last day, or four days after its last week.
    """
    step, wait = (7, 4) if made.weekly else (1, 1)
    first, last = day(first).toordinal(), made.last_date.toordinal() + wait
    regions = []
    for each in made.regions:
        rows = {}
        for number in np.flatnonzero(np.isfinite(each.reported)).tolist():
            dated = each.date_of(number).toordinal()
            for delay, share in enumerate(shares):
                if (published := max(dated + wait + step * delay, first)) <= last:
                    rows[published, dated] = round(share * each.reported[number])
        keys = sorted(rows)
        releases = Releases(*np.transpose(keys), np.array([rows[key] for key in keys], float))
        today = releases.known_on(date.fromordinal(last), each.start, each.reported.size)
        regions.append(replace(each, reported=today, releases=releases))
    dates = tuple(map(date.fromordinal, np.unique(regions[0].releases.published).tolist()))
    return replace(made, regions=tuple(regions), release_dates=dates)
