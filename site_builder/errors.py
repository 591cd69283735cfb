"""The errors that a user can act on. Each says where, what was found and what to do."""

from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


class AtlasError(Exception):
    """A problem that the command line reports in one message, with exit status 2."""


class InputError(AtlasError, ValueError):
    """An argument, a setting or a user's file that cannot be used as it is."""


class SourceError(AtlasError):
    """A download that failed, or that does not hold what its publisher promises."""


def attempt(what: str, work: Callable[[], _Result], warn: Callable[[str], None]) -> _Result | None:
    """Let an unforeseen failure cost this piece of work alone. A full disk or memory costs all."""
    try:
        return work()
    except (OSError, MemoryError):
        raise
    except Exception as error:
        warn(f"{what} failed and is left out: {type(error).__name__}: {error}")
        return None
