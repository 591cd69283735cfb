"""Names in messages: the one that a user probably meant, and the first few of many."""

import difflib
from collections.abc import Iterable, Sequence


def nearest(name: str, known: Iterable[str]) -> str:
    """The one of ``known`` that is spelt most like ``name``, however far off it is."""
    return difflib.get_close_matches(name, list(known), n=1, cutoff=0)[0]


def first_few(names: Sequence[str], most: int = 5) -> str:
    """Such as "Aachen, Bonn and 3 more"."""
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")
