"""All of Germany's dispersion work, as the site does it and with the paper's numbers of draws."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import Row, at_most, cpu_seconds
from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.analysis.superspreading.cluster_tracing import trace
from site_builder.analysis.superspreading.findings import analyse
from site_builder.analysis.superspreading.table import COVID_RECURSIVE_START
from site_builder.dispersion import estimate_dispersion, fit_tests
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader

_BUDGET_SECONDS = 30
_PAPER_DRAWS = 10_000


def measure(mirror: Path) -> Iterator[Row]:
    source = read_feed("rki", Downloader(mirror=str(mirror)))
    dataset = repair_source(source, Rules(), Assumptions(generation_time("hotz"), k=0.072))
    result = analyse(dataset, seed=0)
    assert result is not None
    study = result.depths[0]
    assert study.tracing is not None
    counts, dispersion, days = study.estimate.counts, study.estimate.dispersion, study.tracing.days

    parts = {
        "R, p and r, with 999 resamples": lambda: estimate_dispersion(counts.cases),
        "exact intervals of R": lambda: (
            dispersion.single_day_interval(),
            dispersion.day_centred_interval(),
        ),
        "recursive bootstrap, 10,000 paths": lambda: dispersion.recursive_interval(
            counts.day_of(COVID_RECURSIVE_START), _PAPER_DRAWS
        ),
        f"both tests of fit on {len(study.fits)} days, 999 draws": lambda: fit_tests(counts.cases),
        "six tracing scenarios, 10,000 trials": lambda: trace(dispersion, days, _PAPER_DRAWS, 0),
    }
    total = 0.0
    for work, run in parts.items():
        seconds = cpu_seconds(run, repeats=1)
        total += seconds
        yield Row(f"Germany: {work}", f"{seconds:.2f} s")
    yield at_most("Germany: all of these, one core", total, _BUDGET_SECONDS, "s")
    built = cpu_seconds(lambda: analyse(dataset, seed=0), repeats=1)
    work = f"Germany and {len(result.regions) - 1} states as in a build, one core"
    yield at_most(work, built, _BUDGET_SECONDS, "s")
