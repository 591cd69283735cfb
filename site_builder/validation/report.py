"""Runs the papers' checks and prints them as tables."""

import shutil
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from site_builder.errors import SourceError
from site_builder.progress import step
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source
from site_builder.validation.check import Check, Outcome, RealData
from site_builder.validation.papers import load

_WIDEST = 120
_STYLES: dict[Outcome, str] = {
    "ok": "green",
    "FAILED": "bold red",
    "not reproduced": "yellow",
    "skipped": "dim",
    "own target met": "cyan",
    "for comparison": "dim",
}
_APART: tuple[Outcome, ...] = ("own target met", "for comparison")


class FilesAtHand:
    """Reads each built-in source once, from the mirror or else from the cache alone."""

    def __init__(
        self, mirror: str | None, cache: Path | None, benchmarks: Path | None = None
    ) -> None:
        self._mirror = mirror
        self._downloader = Downloader(cache, mirror, offline=mirror is None)
        self._read: dict[str, Source | None] = {}
        if benchmarks is None and mirror and (Path(mirror) / ".." / "benchmarks" / "r").is_dir():
            benchmarks = Path(mirror) / ".." / "benchmarks"
        self.benchmarks = benchmarks

    def __call__(self, kind: str, /) -> Source | None:
        if kind not in self._read:
            try:
                self._read[kind] = read_feed(kind, self._downloader)
            except SourceError:
                if self._mirror is not None:  # skipping would pass a run meant to check them
                    raise
                self._read[kind] = None
        return self._read[kind]


def report(papers: Iterable[str], real: RealData) -> bool:
    """Print each paper's table as soon as it is ready; False if a check failed."""
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    outcomes: Counter[Outcome] = Counter()
    for name in dict.fromkeys(papers):
        paper = load(name)
        with step(name):
            checks = list(paper.checks(real))
        _print(console, paper.TITLE, checks)
        outcomes.update(check.outcome for check in checks)
    counts = {outcome: f"{outcomes[outcome]} {outcome}" for outcome in _STYLES}
    console.print("Not from a paper: " + ", ".join(counts.pop(outcome) for outcome in _APART))
    console.print(", ".join(counts.values()))
    return not outcomes["FAILED"]


def _print(console: Console, title: str, checks: list[Check]) -> None:
    remarks = list(dict.fromkeys(check.remark for check in checks if check.remark))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0, expand=True)
    for heading, ratio in (("Quantity", 8), ("Published", 3), ("Ours", 3), ("Held to", 3)):
        table.add_column(heading, ratio=ratio, overflow="fold")
    table.add_column("Result", width=len("not reproduced"))
    for check in checks:
        mark = f" [{remarks.index(check.remark) + 1}]" if check.remark else ""
        result = Text(check.outcome, _STYLES[check.outcome])
        table.add_row(check.quantity + mark, check.printed, check.ours, check.held_to, result)
    console.print(Text(title, "bold"), table, sep="\n")
    for number, remark in enumerate(remarks, 1):
        console.print(Padding(f"[{number}] {remark}", (0, 0, 0, 2), expand=False))
    console.print()
