"""Small simulated outbreaks in many districts, as arrays and as sources."""

from datetime import date

import numpy as np

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.simulate.districts import district_sizes, fixed_lag, simulate_districts
from site_builder.sources.model import Region, Source
from site_builder.sources.sums import summed

START = date(2024, 1, 1)
COVID = Assumptions(generation_time("hotz"), k=0.072)


def outbreak(districts=30, cases=60, days=40, growth=1.0, k=0.3, spread=0.0, lag=4, seed=1):
    rng = np.random.default_rng(seed)
    sizes = district_sizes(districts, cases, rng)
    return simulate_districts(sizes, np.full(days - lag, growth), k, fixed_lag(lag), rng, spread)


def source_of(counts, in_north=20, names=None, start=START):
    """A country of two states, of which the north has the first ``in_north`` districts."""
    districts = [
        Region(
            f"d{column}",
            (names or {}).get(column, f"District {column}"),
            "north" if column < in_north else "south",
            "district",
            start,
            reported.copy(),
        )
        for column, reported in enumerate(counts.T)
    ]
    states = [
        summed(state, state.title(), "land", "state", within)
        for state in ("north", "south")
        if (within := [district for district in districts if district.parent == state])
    ]
    land = summed("land", "Land", None, "country", states)
    return Source("test", "A simulated disease", "", "simulated", (land, *states, *districts))


def dataset_of(source, assumptions=COVID, raw=True):
    return repair_source(source, Rules(raw=raw), assumptions)
