"""A source with its repaired counts and its assumptions: the input of every analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Bools, Floats
from site_builder.rt.model import Assumptions, Counts
from site_builder.sources.model import Source


@dataclass(frozen=True, eq=False)
class Rules:
    """How a source's published counts become usable ones."""

    raw: bool = False  # no repairs: a negative count becomes 0
    incomplete_days: int = 0  # the source's last days, which still grow and are left out
    excluded: Mapping[str, Bools] | None = None  # by region id, the days that the user rules out
    holidays: str | tuple[date, ...] | None = None  # None for each region's own calendar
    max_delay: int | None = None  # days after which a count is complete; None to learn it
    # The share of their final counts that the last days or weeks usually have, the newest first.
    # It stands in until there are releases to learn from.
    completeness: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Completed:
    """A nowcast with its 95% interval, on the days of ``reported``; NaN on the complete ones.

    A week's total stands on its last day.
    """

    value: Floats
    lo: Floats
    hi: Floats


@dataclass(frozen=True, eq=False)
class Repaired:
    """One region's usable counts, on the same days as its ``reported``."""

    counts: Counts
    notes: NDArray[np.uint8]  # each day's ``cleaning.Repair``
    deaths: Floats | None = None
    nowcast: Completed | None = None  # ``counts`` then holds the completed counts


@dataclass(frozen=True, eq=False)
class Dataset:
    source: Source
    rules: Rules
    assumptions: Assumptions
    repaired: Mapping[str, Repaired]  # by region id
