"""Spikes at the end of a series, which only later reports can tell from a surge."""

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.cleaning.model import Cleaned, Notes, Repair

# Judgements, not fitted.
CONFIRMING_DAYS = 3  # with counts of their own after a backlog, before which it may be a surge
MATERIAL_SHARE = 0.25  # of a sum's latest week; fewer cases set aside would not turn its trend
LONGEST_LAG = 7  # days by which a part may end before its sum, and still be expected to go on
JUMP = 2.5  # times the largest count of the two weeks before
SMALLEST_JUMP = 25  # cases


def with_unconfirmed(series: Cleaned) -> Cleaned:
    """Call a backlog a spike while too few counts follow it, and more are to come."""
    backlog = series.notes == Repair.BACKLOG
    if not backlog.any() or series.notes[-1] == Repair.STOPPED:
        return series
    later = np.cumsum(np.isfinite(series.span)[::-1])[::-1]
    notes = np.where(backlog & (later < CONFIRMING_DAYS), Repair.SPIKE, series.notes)
    return Cleaned(series.cases, notes.astype(np.uint8), series.span)


def in_doubt(notes: Notes) -> Bools:
    """The days from an unconfirmed spike on. An R for them would describe the repair."""
    return np.logical_or.accumulate(notes == Repair.SPIKE)


def from_jump(cases: Floats, weekly: bool) -> Bools:
    """The days from a count on that was kept, is among the last, and dwarfs those before it."""
    after = np.zeros(cases.size, np.bool_)
    end = int(np.flatnonzero(~np.isnan(cases)).max(initial=-1)) + 1
    step, latest, earlier = (7, 1, 2) if weekly else (1, CONFIRMING_DAYS, 14)
    periods = min(end // step, latest + earlier)
    counts = np.nan_to_num(cases[end - periods * step : end]).reshape(-1, step).sum(axis=1)
    last, before = counts[-latest:], counts[:-latest]
    if before.size * step >= 7:
        high = np.flatnonzero(last >= max(JUMP * before.max(), SMALLEST_JUMP))
        if high.size:
            after[end - (latest - high[0]) * step : end] = True
    return after


def settled(notes: Notes, days_since: int) -> Notes:
    """The spike of a series that ended long ago is a backlog: no report will confirm it."""
    if days_since <= LONGEST_LAG:
        return notes
    return np.where(notes == Repair.SPIKE, Repair.BACKLOG, notes).astype(np.uint8)


def noting_spikes(total: Cleaned, set_aside: Floats) -> Cleaned:
    """Pass the doubt on to a sum if its parts' spikes would change its latest week much."""
    if not set_aside.any():
        return total
    week = total.cases[~np.isnan(total.cases)][-7:].sum()
    if set_aside.sum() < MATERIAL_SHARE * week:
        return total
    notes = np.where(set_aside != 0, Repair.SPIKE, total.notes).astype(np.uint8)
    return Cleaned(total.cases, notes, total.span)
