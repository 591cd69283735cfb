"""A benchmark's rows, and the clocks that they are measured with."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

_SECONDS_BETWEEN_LOOKS = 1.0


class BenchmarkError(Exception):
    """A benchmark that cannot run, or whose values disagree with its peer's."""


@dataclass(frozen=True)
class Row:
    """One measured figure, with its unit; ``met`` is None where there is no target."""

    work: str
    ours: str
    peer: str = ""
    target: str = ""
    met: bool | None = None


def at_most(work: str, value: float, limit: float, unit: str, peer: str = "") -> Row:
    return Row(work, f"{value:.3g} {unit}", peer, f"at most {limit:g} {unit}", value <= limit)


def faster(work: str, ours: float, peer_name: str, peer: float, times: float, unit: str) -> Row:
    """Compare two costs that were measured in the same run."""
    return Row(
        work,
        f"{ours:.3g} {unit}",
        f"{peer_name}: {peer:,.5g} {unit}, {peer / ours:,.0f} times ours",
        f"{times:,g} times",
        peer >= times * ours,
    )


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of some calls, after a first one that may compile."""
    work()
    spent = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        spent.append(time.process_time() - started)
    return min(spent)


@dataclass(frozen=True)
class Usage:
    seconds: float  # on the wall clock
    cpu_seconds: float  # with its workers
    peak_gb: float


def run_atlas(*arguments: str | Path) -> Usage:
    """Run ``rt-atlas`` as a user would, in a process of its own."""
    return _usage([Path(sys.executable).with_name("rt-atlas"), *arguments])


def _usage(command: Sequence[str | Path]) -> Usage:
    with tempfile.TemporaryFile("w+") as log:
        # An installed package has its bytecode, and a checkout must be let write it.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log, env=environment)
        ended, together = threading.Event(), [0]

        def watch() -> None:
            while not ended.wait(_SECONDS_BETWEEN_LOOKS):
                together.append(_bytes_held(process.pid))

        threading.Thread(target=watch, daemon=True).start()
        _, status, resources = os.wait4(process.pid, 0)  # wait() would not tell what it used
        seconds = time.perf_counter() - started
        ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise BenchmarkError(f"{' '.join(map(str, command))} failed:\n{log.read()[-2000:]}")
    largest = resources.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Usage(seconds, resources.ru_utime + resources.ru_stime, max(largest, *together) / 1e9)


def _bytes_held(pid: int) -> int:
    """By a process and its workers, with shared pages counted once. Only Linux tells."""
    try:
        rollup = Path(f"/proc/{pid}/smaps_rollup").read_text()
        workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    own = sum(int(line.split()[1]) for line in rollup.splitlines() if line.startswith("Pss:"))
    return 1024 * own + sum(_bytes_held(int(worker)) for worker in workers)
