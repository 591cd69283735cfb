"""What a user probably meant by a name that is not known."""

import difflib
from collections.abc import Iterable


def nearest(name: str, known: Iterable[str]) -> str:
    """The one of ``known`` that is spelt most like ``name``, however far off it is."""
    return difflib.get_close_matches(name, list(known), n=1, cutoff=0)[0]
