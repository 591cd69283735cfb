"""Time and memory at ten times the regions, on simulated tables. Needs about 5 GB of disk."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.report import Row, Usage, at_most, run_atlas
from site_builder.rt import generation_time
from site_builder.simulate.renewal import changing_r, report, simulate

_REGIONS = 800
_DAYS = 1350  # so that 800 regions make as many region-days as the mirror
_DISTRICTS_PER_STATE = 40
_WEEKDAYS = (1.2, 1.3, 1.2, 1.1, 1.0, 0.7, 0.5)
_CONFIG = """
[sources.simulated]
kind = "table"
path = "cases.csv"
simulated = true
parent_column = "state"
generation_time = "hotz"
delay_days = 7
k = 0.5
"""


def measure(_mirror: Path) -> Iterator[Row]:
    _build(2 * _DISTRICTS_PER_STATE)  # compiles the kernels
    small, large = _build(_REGIONS), _build(10 * _REGIONS)
    for regions, usage in ((_REGIONS, small), (10 * _REGIONS, large)):
        yield Row(
            f"{regions:,} simulated regions", f"{usage.seconds:.0f} s, {usage.peak_gb:.2f} GB"
        )
    yield at_most("Time at ten times the regions", large.seconds / small.seconds, 11, "times")
    yield at_most("Peak memory at ten times the regions", large.peak_gb, 4, "GB")


def _build(regions: int) -> Usage:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_table(folder / "cases.csv", regions)
        config = folder / "atlas.toml"
        config.write_text(_CONFIG)
        return run_atlas("build", "--config", config, "--out", folder / "site", "--jobs", "2")


def _write_table(path: Path, regions: int) -> None:
    """One state at a time: a child process's peak memory starts from this one's."""
    rng, generation = np.random.default_rng(0), generation_time("hotz")
    dates = (np.datetime64("2020-03-01") + np.arange(_DAYS)).astype(str).tolist()
    with path.open("w") as file:
        file.write("date,state,region,cases\n")
        for state in range(regions // _DISTRICTS_PER_STATE):
            r = changing_r(_DISTRICTS_PER_STATE, _DAYS, generation, rng)
            outbreaks = simulate(r, generation, rng.lognormal(6.5, 0.7, len(r)), rng)
            counts = report(outbreaks.infections / 10, rng, _WEEKDAYS, noise=0.1)
            for district, cases in enumerate(counts.astype(int).tolist()):
                place = f"S{state},D{state}-{district}"
                file.writelines(f"{day},{place},{n}\n" for day, n in zip(dates, cases, strict=True))
