"""One figure of a paper beside ours, and the real data that some of them need."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from site_builder.sources.model import Source

Outcome = Literal["ok", "FAILED", "not reproduced", "skipped"]

# Gives the built-in source of that id as published, or None where its files are not at hand.
RealData = Callable[[str], Source | None]


@dataclass(frozen=True)
class Check:
    """A row of ``rt-atlas validate``. Only the outcome ``FAILED`` fails the command."""

    quantity: str
    printed: str  # what the paper prints, or the stated target
    ours: str
    tolerance: str
    outcome: Outcome
    remark: str = ""  # why it was skipped, or why the printed figure does not reproduce


def compare(
    quantity: str,
    ours: float,
    expected: float,
    tolerance: float,
    *,
    printed: str | None = None,
    why_not: str = "",
    digits: int = 4,
) -> Check:
    """Hold ``ours`` within ``tolerance`` of ``expected``.

    Where a correct implementation does not give the paper's figure to that tolerance,
    ``expected`` is what it does give and ``printed`` is the paper's; ``why_not`` explains a real
    disagreement. Such a row can still fail.
    """
    outcome: Outcome = "not reproduced" if why_not else "ok"
    if not abs(ours - expected) <= tolerance:
        outcome = "FAILED"
    around = "" if printed is None else f"{expected:g} "
    shown = f"{expected:g}" if printed is None else printed
    return Check(quantity, shown, f"{ours:.{digits}g}", f"{around}±{tolerance:g}", outcome, why_not)


def skipped(quantity: str, printed: str, source_id: str) -> Check:
    """A row that needs real data which are not at hand."""
    remark = f"Needs the {source_id} files: pass --mirror, or fill the cache with a build."
    return Check(quantity, printed, "", "", "skipped", remark)


def between(quantity: str, printed: str, ours: float, lowest: float, highest: float) -> Check:
    """Hold ``ours`` in a range, for a claim that a paper makes in words or in a chart."""
    tolerance = f"{lowest:g} or more" if math.isinf(highest) else f"{lowest:g} to {highest:g}"
    outcome: Outcome = "ok" if lowest <= ours <= highest else "FAILED"
    return Check(quantity, printed, f"{ours:.4g}", tolerance, outcome)
