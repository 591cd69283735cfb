"""Threads for kernels, and seeds that keep results the same however the work is shared out."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def in_threads(
    work: Callable[[_Item], _Result], items: Iterable[_Item], jobs: int
) -> Iterator[_Result]:
    """Yield ``work(item)`` in the items' order.

    Only for work that is mostly kernels, which release the GIL. All other work goes to processes
    (``workers.py``).
    """
    if jobs <= 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(jobs)
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the whole queue


def seed_for(seed: int, *names: str) -> int:
    """Derive the 32-bit seed of one piece of work from the build's seed and the piece's names."""
    key = "\0".join((str(seed), *names)).encode()
    return int.from_bytes(hashlib.blake2b(key, digest_size=4).digest(), "big")
