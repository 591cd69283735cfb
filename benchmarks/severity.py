"""How long ``rt-atlas ifr`` takes to answer, and what severity adds to a build."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import Row, at_most, cpu_seconds, run_atlas
from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.analysis.severity.findings import Severity, analyse
from site_builder.render.kit.language import CODES
from site_builder.render.kit.page import Frame, PageWriter
from site_builder.render.pages.severity.page import severity_page
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.severity import case_fatality_ratio
from site_builder.severity.delays.distributions import death_delay
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source

_ANSWER_SECONDS = 3
_BUILD_SECONDS = 10
_JHU = "CSSEGISandData/COVID-19/master/csse_covid_19_data/csse_covid_19_time_series"


def measure(mirror: Path) -> Iterator[Row]:
    yield from _command(mirror)
    yield from _build(mirror)


def _command(mirror: Path) -> Iterator[Row]:
    def counts(population: int, positives: int, tested: int) -> list[str]:
        return [f"--population={population}", f"--positives={positives}", f"--tested={tested}"]

    series = [
        f"--series={mirror / _JHU / 'time_series_covid19_confirmed_global.csv'}",
        f"--deaths-series={mirror / _JHU / 'time_series_covid19_deaths_global.csv'}",
        *("--where=Country/Region=Switzerland", "--cumulative", "--from=2020-05-04"),
    ]
    for work, arguments in {
        "Gangelt": ["--deaths=7", *counts(12_597, 138, 919)],
        "counts in the millions": ["--deaths=3000000", *counts(10**9, 2 * 10**7, 5 * 10**7)],
        "the eleven surveys": ["--studies=mieskolainen"],
        "the delay correction, from JHU's two files": [*series, *counts(8_600_000, 40, 1000)],
    }.items():
        seconds = statistics.median(run_atlas("ifr", *arguments).seconds for _ in range(3))
        yield at_most(f"rt-atlas ifr: {work}", seconds, _ANSWER_SECONDS, "s")


def _build(mirror: Path) -> Iterator[Row]:
    sources = {key: read_feed(key, Downloader(mirror=str(mirror))) for key in ("rki", "jhu", "dpc")}
    assumptions, delay = Assumptions(generation_time("hotz")), death_delay("mieskolainen")
    series = [
        (repaired.counts.cases, repaired.deaths)
        for source in sources.values()
        for repaired in repair_source(source, Rules(), assumptions).repaired.values()
        if repaired.deaths is not None
    ]
    severity = analyse(None, sources["jhu"], seed=0)
    parts = {
        "the page's analysis": lambda: analyse(None, sources["jhu"], seed=0),
        f"the page in {len(CODES)} languages": lambda: _write_pages(severity, sources["jhu"]),
        f"case fatality ratios of {len(series)} regions": lambda: [
            case_fatality_ratio(cases, deaths, delay) for cases, deaths in series
        ],
    }
    total = 0.0
    for work, run in parts.items():
        seconds = cpu_seconds(run, repeats=1)
        total += seconds
        yield Row(f"Build: {work}", f"{seconds:.2f} s")
    yield at_most("Build: all of these, one core", total, _BUILD_SECONDS, "s")


def _write_pages(severity: Severity, jhu: Source) -> None:
    frame = Frame("Rt Atlas", CODES, [jhu], jhu.last_date)
    with tempfile.TemporaryDirectory() as folder:
        for code in CODES:
            writer = PageWriter(Path(folder), frame, code)
            writer.write(severity_page(severity, writer.language))
