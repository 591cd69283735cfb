"""How long a user waits for the quick commands."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import Row, at_most, run_atlas

_ITALY = "pcm-dpc/COVID-19/master/dati-andamento-nazionale/dpc-covid19-ita-andamento-nazionale.csv"


def measure(mirror: Path) -> Iterator[Row]:
    yield at_most("rt-atlas --help", _median_seconds("--help"), 0.3, "s")
    columns = ("--date-column", "data", "--count-column", "nuovi_positivi")
    seconds = _median_seconds("estimate", mirror / _ITALY, *columns)
    yield at_most("rt-atlas estimate on Italy's series, after a first run", seconds, 1.5, "s")


def _median_seconds(*arguments: str | Path) -> float:
    run_atlas(*arguments)
    return statistics.median(run_atlas(*arguments).seconds for _ in range(5))
