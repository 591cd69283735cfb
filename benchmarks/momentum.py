"""The fast momentum method beside the sampler that it stands in for, on the built-in sources."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.report import BenchmarkError, Row, at_most, cpu_seconds, faster
from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.forecast.renewal_paths import days_needed
from site_builder.rt import generation_time
from site_builder.rt.johnson.dispersion import COVID_K
from site_builder.rt.johnson.sampler import exact_momentum
from site_builder.rt.methods import METHODS
from site_builder.rt.model import Assumptions, Counts
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader

_ASSUMPTIONS = Assumptions(generation_time("johnson"), k=COVID_K)
_UNIT = "µs per region-day"
_REGIONS, _SAMPLED_WINDOWS = 100, 40
_LARGEST_TYPICAL_ERROR = 2.0  # % of the interval's width


def measure(mirror: Path) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    everywhere = list(_repaired_counts(mirror))
    regions = [everywhere[at] for at in rng.choice(len(everywhere), _REGIONS, replace=False)]
    fast = _cost("momentum", regions)
    yield at_most("momentum", fast, 50, _UNIT)
    yield Row("generation", f"{_cost('generation', regions):.2g} {_UNIT}")

    windows = [_some_window(counts, rng) for counts in regions[:_SAMPLED_WINDOWS]]
    exact_momentum(windows[0], _ASSUMPTIONS, 0, draws=10)  # compiles
    started = time.process_time()
    errors = np.array([_error(window) for window in windows])
    sampler = 1e6 * (time.process_time() - started) / len(windows)
    typical = float(np.median(errors))
    if not typical <= _LARGEST_TYPICAL_ERROR:
        raise BenchmarkError(f"momentum is {typical:.1f}% of the width away from its sampler.")
    yield faster("momentum beside its sampler", fast, "sampler", sampler, 2000, _UNIT)
    yield Row(
        f"largest error of R and its bounds, {len(windows)} windows",
        f"median {typical:.1f}%, worst {errors.max():.1f}% of the width",
    )


def _repaired_counts(mirror: Path) -> Iterator[Counts]:
    for kind in ("rki", "jhu", "dpc"):
        source = read_feed(kind, Downloader(mirror=str(mirror)))
        repaired = repair_source(source, Rules(), _ASSUMPTIONS).repaired
        for region in source.places:
            if np.nansum(repaired[region.id].counts.cases) >= 1000:
                yield repaired[region.id].counts


def _cost(method_id: str, regions: list[Counts]) -> float:
    """Per day that gets an estimate, since withheld days are nearly free."""

    def estimated_days() -> int:
        run = METHODS[method_id].run
        return sum(int(np.isfinite(run(counts, _ASSUMPTIONS, 0).r).sum()) for counts in regions)

    return 1e6 * cpu_seconds(estimated_days) / estimated_days()


def _some_window(counts: Counts, rng: np.random.Generator) -> Counts:
    estimated = np.isfinite(METHODS["momentum"].run(counts, _ASSUMPTIONS, 0).r)
    day = rng.choice(np.flatnonzero(estimated))
    return Counts(counts.cases[day + 1 - days_needed(_ASSUMPTIONS) : day + 1])


def _error(window: Counts) -> float:
    estimates = (
        METHODS["momentum"].run(window, _ASSUMPTIONS, 0),
        exact_momentum(window, _ASSUMPTIONS, 0),
    )
    fast, exact = (np.array([one.lo[-1], one.r[-1], one.hi[-1]]) for one in estimates)
    return float(100 * np.abs(fast - exact).max() / np.ptp(exact))
