"""Tasks in worker processes, for work that holds the GIL.

The standard pools give up every task when one worker dies, and send each task its own copy of the
data. Here a worker gets all tasks once, and a worker that dies costs the task at hand alone.
"""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any, TypeVar

# A forked worker starts at once and shares the data. Only on Linux is forking safe.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"

_Result = TypeVar("_Result")
_MOST_ON_WINDOWS = 60  # it cannot wait for more


@dataclass(frozen=True)
class Died:
    """Stands in for the result of a task whose worker was killed or crashed."""

    exit_code: int | None

    def __str__(self) -> str:
        return f"its worker process died with status {self.exit_code}, perhaps for want of memory"


def in_processes(
    tasks: Sequence[Callable[[], _Result]],
    jobs: int,
    *,
    shared: Sequence[object] = (),
    done: Callable[[int], None] = lambda _: None,
) -> list[_Result | Died]:
    """Each task's result. Tasks start in their order, so the longest should come first.

    Where a result refers to one of ``shared``, it gets that very object and no copy. ``done`` is
    told each finished task's index. An exception in a task ends all work, and is raised here.
    """
    results: dict[int, _Result | Died] = {}
    if jobs <= 1 or len(tasks) <= 1:
        for index, task in enumerate(tasks):
            results[index] = task()
            done(index)
        return list(results.values())
    work = _Work(tasks, shared)
    waiting, workers = deque(range(len(tasks))), []
    try:
        for _ in range(min(jobs, len(tasks), _MOST_ON_WINDOWS)):
            workers.append(_Worker(work))
        for worker in workers:
            worker.begin(waiting.popleft())
        while busy := {worker.pipe: worker for worker in workers if worker.task is not None}:
            for pipe in wait(list(busy)):
                worker = busy[pipe]
                if finished := worker.listen():
                    index, results[index] = finished
                    if waiting:
                        worker.begin(waiting.popleft())
                    done(index)
    finally:
        for worker in workers:
            worker.stop()
    return [results[index] for index in range(len(tasks))]


@dataclass(frozen=True)
class _Work:
    tasks: Sequence[Callable[[], object]]
    shared: Sequence[object]

    def __reduce__(self) -> tuple[Any, ...]:
        """Only a spawned worker needs this. Tasks may be closures, which pickle cannot send."""
        import cloudpickle

        return _unpacked, (cloudpickle.dumps((self.tasks, self.shared)),)


def _unpacked(packed: bytes) -> _Work:
    return _Work(*pickle.loads(packed))


class _Worker:
    """A process, as its parent sees it."""

    def __init__(self, work: _Work) -> None:
        self._work = work
        self.task: int | None = None
        self._start()

    def _start(self) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        self.pipe, other_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(self._work, other_end), daemon=True)
        with _without_main_module():
            self._process.start()
        other_end.close()

    def begin(self, task: int) -> None:
        if not self._process.is_alive():
            self.stop()
            self._start()
        self.task = task
        try:
            self.pipe.send(task)
        except OSError:
            self._process.kill()  # it is dying already, and ``listen`` will say so

    def listen(self) -> tuple[int, Any] | None:
        """Take one message. If it ends the task, give the task and its result."""
        try:
            kind, content = _Reader(self.pipe.recv_bytes(), self._work.shared).load()
        except (EOFError, OSError):
            self._process.join()
            kind, content = "result", Died(self._process.exitcode)
        if kind == "note":
            print(content, end="", file=sys.stderr, flush=True)
            return None
        if kind == "error":
            raise content
        task, self.task = self.task, None
        assert task is not None
        return task, content

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _without_main_module() -> Iterator[None]:
    """A spawned worker would run the caller's script again, unless that guards against it."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _serve(work: _Work, pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    places = {id(each): place for place, each in enumerate(work.shared)}

    def send(kind: str, content: object) -> None:
        buffer = io.BytesIO()
        _Writer(buffer, places).dump((kind, content))
        pipe.send_bytes(buffer.getbuffer())

    sys.stderr = _Notes(lambda text: send("note", text))
    while True:
        task = work.tasks[pipe.recv()]
        try:
            send("result", task())
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            send("error", error)


def _end_with_parent() -> None:
    """A parent that is killed has no time to end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class _Notes(io.StringIO):
    """Passes whole lines to the parent, which alone writes to the terminal."""

    def __init__(self, send: Callable[[str], None]) -> None:
        super().__init__()
        self._send, self._begun = send, ""

    def write(self, text: str) -> int:
        lines, newline, self._begun = (self._begun + text).rpartition("\n")
        if newline:
            self._send(lines + newline)
        return len(text)


class _Writer(pickle.Pickler):
    def __init__(self, file: io.BytesIO, places: dict[int, int]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._places = places

    def persistent_id(self, obj: object) -> int | None:
        return self._places.get(id(obj))


class _Reader(pickle.Unpickler):
    def __init__(self, data: bytes, shared: Sequence[object]) -> None:
        super().__init__(io.BytesIO(data))
        self._shared = shared

    def persistent_load(self, pid: int) -> object:
        return self._shared[pid]
