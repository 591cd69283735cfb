"""Runs the benchmarks. Each is a module here with ``measure(mirror) -> Iterator[Row]``."""

import os
import platform
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import click
from rich import box
from rich.console import Console
from rich.table import Table

from benchmarks.mirror import copy_sources
from benchmarks.report import BenchmarkError, Row
from site_builder.errors import AtlasError
from site_builder.progress import step

NAMES = (
    "estimators",
    "momentum",
    "nowcast",
    "dispersion",
    "severity",
    "startup",
    "build",
    "scale",
)
_VERDICTS = {True: "met", False: "MISSED", None: ""}


@click.command(epilog=f"Benchmarks: {', '.join(NAMES)}.")
@click.argument("names", nargs=-1, type=click.Choice(NAMES), metavar="[NAME]...")
@click.option("--mirror", metavar="DIR|URL", help="Stands in for raw.githubusercontent.com.")
def main(names: tuple[str, ...], mirror: str | None) -> None:
    """Time Rt Atlas beside its peers. Exits with 1 if a target is missed."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the peers too: figures are per core
    with tempfile.TemporaryDirectory() as folder:
        try:
            copy_sources(Path(folder), mirror)
        except AtlasError as error:
            raise click.ClickException(str(error)) from None
        sys.exit(0 if _run(names or NAMES, Path(folder)) else 1)


def _run(names: tuple[str, ...], mirror: Path) -> bool:
    console = Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 120)
    console.print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    all_met = True
    for name in names:
        try:
            with step(name):
                rows = list(import_module(f"benchmarks.{name}").measure(mirror))
        except (BenchmarkError, AtlasError) as error:
            rows = [Row(str(error), "not measured", met=False)]
        console.print(_table(name, rows))
        all_met &= all(row.met is None or row.met for row in rows)
    return all_met


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(models, platform.machine())


def _table(name: str, rows: list[Row]) -> Table:
    table = Table(name, "Ours", "Peer", "Target", "", box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        table.add_row(row.work, row.ours, row.peer, row.target, _VERDICTS[row.met])
    return table


if __name__ == "__main__":
    main()
