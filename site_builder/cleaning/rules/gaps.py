"""Estimate short runs of unknown days from their neighbours."""

import numpy as np

from site_builder.arrays import Bools
from site_builder.cleaning.ledger import Ledger, days_of, runs
from site_builder.cleaning.model import Cleaned, Repair
from site_builder.cleaning.neighbours import expected

# Judgements, not fitted.
LONGEST_FILLED = 7  # days
LONGEST_FILLED_AT_END = 3  # fewer, as only one side is known


def fill_short_gaps(ledger: Ledger) -> None:
    cases, notes = ledger.cases, ledger.notes
    unknown = np.isnan(cases)
    ledger.span[unknown] = np.inf
    awaited = (notes == Repair.PENDING) | (notes == Repair.STOPPED)
    starts, stops = runs(unknown & ledger.inside & ~awaited)
    longest = np.where(unknown[stops], LONGEST_FILLED_AT_END, LONGEST_FILLED)
    short = (stops - starts <= longest) & ~unknown[starts - 1]
    days = days_of(starts[short], stops[short])
    cases[days] = expected(cases, days)
    notes[days[notes[days] == Repair.UNKNOWN]] = Repair.FILLED


def without_days(series: Cleaned, excluded: Bools) -> Cleaned:
    """Replace some days of a series that is already repaired, such as a sum."""
    ledger = Ledger.of(series.cases, np.zeros_like(excluded), excluded, [slice(0, excluded.size)])
    fill_short_gaps(ledger)
    return Cleaned(
        np.where(excluded, ledger.cases[ledger.inside], series.cases),
        np.where(excluded, Repair.EXCLUDED, series.notes).astype(np.uint8),
        np.where(excluded, np.inf, series.span),
    )
