"""Runs the peers, each in a process of its own, and reads their values and CPU times."""

import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.report import BenchmarkError
from site_builder.arrays import Floats
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader

_HERE = Path(__file__).parent
_PEERS_PYTHON = _HERE.parents[1] / ".venv-peers" / "bin" / "python"


@dataclass(frozen=True, eq=False)
class PeerResult:
    values: Floats  # a row per day, to the last day
    seconds: float


def districts(mirror: Path, count: int = 3) -> list[Floats]:
    """German districts from the smallest to the largest by cases, each from its first case on."""
    source = read_feed("rki", Downloader(mirror=str(mirror)))
    leaves = (region for region in source.places if region.parent and not region.parts)
    by_size = sorted((np.maximum(np.nan_to_num(r.reported), 0) for r in leaves), key=np.sum)
    places = np.linspace(0, len(by_size) - 1, count).round().astype(int)
    return [np.trim_zeros(by_size[place], "f") for place in places]


def epiestim(method: str, cases: Floats, weights: Floats) -> PeerResult:
    if not shutil.which("Rscript"):
        raise BenchmarkError("Rscript is missing. Install EpiEstim (Debian: r-cran-epiestim).")
    return _run(["Rscript", _HERE / "epiestim.R", method], cases, weights)


def from_pypi(method: str, cases: Floats, weights: Floats) -> PeerResult:
    """epyestim for ``cori``, covidstat for ``growth``."""
    if not _PEERS_PYTHON.exists():
        raise BenchmarkError("epyestim and covidstat are missing. 'make bench' installs them.")
    return _run([_PEERS_PYTHON, _HERE / "pypi.py", method], cases, weights)


def _run(command: list[str | Path], cases: Floats, weights: Floats) -> PeerResult:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "cases.txt", cases)
        np.savetxt(folder / "weights.txt", weights)
        done = subprocess.run([*command, folder], capture_output=True, text=True, check=False)
        if done.returncode:
            raise BenchmarkError(f"{command[1]} failed:\n{done.stderr[-2000:]}")
        values = np.loadtxt(folder / "values.txt", ndmin=2)
        return PeerResult(values, float(np.loadtxt(folder / "seconds.txt")))
