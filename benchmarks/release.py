"""Runs the first release's headline estimator, taken from git, in a process of its own."""

import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from benchmarks.report import BenchmarkError
from site_builder.arrays import Floats

COMMIT = "39b7aa8"

Job = tuple[Floats, Floats, Floats | None]  # cases, the generation time's weights, and spans

_PROGRAM = """
import pickle, sys, time
import numpy as np
from site_builder import rt

rt.atlas(np.full(50, 100.0))
results = []
for cases, weights, span in pickle.load(sys.stdin.buffer):
    generation = rt.generation_time(weights[1:])
    started = time.process_time()
    found = rt.atlas(cases, generation, span=span)
    seconds = time.process_time() - started
    results.append((np.array([found.r, found.lo, found.hi, found.extra["p_growing"]]), seconds))
pickle.dump(results, sys.stdout.buffer)
"""


@dataclass(frozen=True)
class Release:
    folder: Path

    def run(self, jobs: Sequence[Job]) -> list[tuple[Floats, float]]:
        """For each job, the rows R, its bounds and P(R > 1), and the CPU seconds that they took."""
        answer = _output([sys.executable, "-c", _PROGRAM], self.folder, pickle.dumps(list(jobs)))
        results: list[tuple[Floats, float]] = pickle.loads(answer)
        return results


@contextmanager
def unpacked_release() -> Iterator[Release]:
    archive = _output(["git", "archive", COMMIT, "site_builder"], Path(__file__).parents[1])
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(name, filter="data")
        yield Release(Path(name))


def _output(command: list[str], folder: Path, given: bytes = b"") -> bytes:
    environment = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(
        command, input=given, capture_output=True, cwd=folder, env=environment, check=False
    )
    if done.returncode:
        raise BenchmarkError(f"Release {COMMIT} did not run:\n{done.stderr.decode()[-2000:]}")
    return done.stdout
