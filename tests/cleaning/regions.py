"""Small sources whose regions add up, for the tests of repairs."""

from datetime import date, timedelta

import numpy as np

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.rt.model import Assumptions
from site_builder.sources.model import Region, Source
from tests.cleaning.faults import HOTZ

START = date(2024, 1, 1)  # a Monday


def day(number):
    return START + timedelta(int(number))


def region(name, reported, start=START, parent=None, **fields):
    return Region(name, name, parent, "region", start, np.asarray(reported, float), **fields)


def total(name, *parts):
    reported = np.nansum([part.reported for part in parts], axis=0)
    return region(name, reported, parts=tuple(part.id for part in parts))


def source(*regions, weekly=False):
    return Source("test", "Test", "", "simulated", regions, weekly=weekly)


def repair(made, rules=None, **options):
    return repair_source(made, rules or Rules(), Assumptions(HOTZ, weekly=made.weekly), **options)
