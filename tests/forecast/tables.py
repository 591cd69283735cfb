"""Simulated sources for the tests of forecasts."""

from datetime import date, timedelta

import numpy as np

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.sources.model import Region, Source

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


def dataset(made, k=None, incomplete_days=0):
    assumptions = Assumptions(generation_time("hotz"), k=k, weekly=made.weekly)
    return repair_source(made, Rules(incomplete_days=incomplete_days), assumptions)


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
