"""Notes and progress on standard error: bars on a terminal, plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]

_SECONDS_BETWEEN_LINES = 10.0
_HEARD: ContextVar[tuple[list[str], ...]] = ContextVar("heard", default=())


def note(text: str) -> None:
    """Tell the user something that is not the command's result."""
    print(text, file=sys.stderr, flush=True)
    for notes in _HEARD.get():
        notes.append(text)


@contextmanager
def overheard() -> Iterator[list[str]]:
    """A copy of the notes that are made meanwhile, for a page or a summary."""
    notes: list[str] = []
    token = _HEARD.set((*_HEARD.get(), notes))
    try:
        yield notes
    finally:
        _HEARD.reset(token)


@contextmanager
def step(label: str, total: float | None = None) -> Iterator[Advance]:
    """Show a long step; call the yielded function with each amount of work done."""
    started = time.monotonic()
    with (_bar if sys.stderr.isatty() else _lines)(label, total) as advance:
        yield advance
    note(f"{label}: done in {time.monotonic() - started:.1f} s")


@contextmanager
def _bar(label: str, total: float | None) -> Iterator[Advance]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(escape(label), total=total)
        yield lambda amount: bars.advance(task, amount)


@contextmanager
def _lines(label: str, total: float | None) -> Iterator[Advance]:
    done, last_line = 0.0, time.monotonic()

    def advance(amount: float) -> None:
        nonlocal done, last_line
        done += amount
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            note(f"{label}: {done / total:.0%}" if total else f"{label}: still working")

    yield advance
