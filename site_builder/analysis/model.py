"""A source with its repaired counts and its assumptions: the input of every analysis."""

from collections.abc import Mapping
from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class Repaired:
    """One region's usable counts, on the same days as its ``reported``."""

    counts: Counts
    notes: NDArray[np.uint8]  # each day's ``cleaning.Repair``
    deaths: Floats | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    source: Source
    rules: Rules
    assumptions: Assumptions
    repaired: Mapping[str, Repaired]  # by region id
