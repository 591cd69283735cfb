"""The kinds of repair, and a series after repair."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Floats

Notes = NDArray[np.uint8]


class Repair(IntEnum):
    """Why a day's count is not the published one. Data files give the name in lower case."""

    NONE = 0
    BOUNCE = 1
    REVISION = 2
    BACKLOG = 3
    CATCH_UP = 4
    BATCH = 5
    FILLED = 6
    EXCLUDED = 7
    PENDING = 8
    STOPPED = 9
    UNKNOWN = 10
    INCOMPLETE = 11
    WEEKLY = 12
    NEGATIVE = 13
    PARTS_REPAIRED = 14
    PARTS_ESTIMATED = 15
    FAILED = 16
    SPIKE = 17


class Faults(Enum):
    """The reporting faults that a series can hold. Blanks and negative counts can be in any."""

    ANY = auto()
    LATE_REPORTS = auto()  # a line list: a report may make up for blanks, and all its cases count
    NONE = auto()  # counts by onset, in which a late report still lands on its own day


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A series after repair, on the same days as the reported one.

    Attributes
    ----------
    cases
        Usable counts: never negative, not always whole, NaN where unknown.
    notes
        Each day's `Repair`, as an integer.
    span
        How many days share each day's report: 1 for a day's own count, n for a total spread
        over n days, infinite for a count that is estimated or unknown.
    """

    cases: Floats
    notes: Notes
    span: Floats
