"""A series as it would have been repaired on each of many earlier days, in one pass."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.ledger import Ledger, days_of
from site_builder.cleaning.model import Cleaned, Faults, Repair
from site_builder.cleaning.rules.negatives import REACH
from site_builder.cleaning.series import apply_rules

# A day's repair depends on the spread counts of this many days before it; those depend on where
# the silence that they are in began; and that depends on this many days of reports before it.
# Neither is tuned to counts: a property test holds each version to a repair of the data cut there.
_SPREAD_DAYS = 56
_REPORT_DAYS = 128


def clean_versions(
    reported: Floats,
    sure: Bools,
    excluded: Bools,
    stops: Ints,
    ends: Ints,
    days: int,
    releases: Ints | int = 0,
    faults: Faults = Faults.ANY,
) -> Cleaned:
    """Row i holds the ``days`` days before ``ends[i]``, repaired from ``reported[:stops[i]]``.

    ``reported`` and ``sure`` may have a row per release, of which row i takes ``releases[i]``.
    """
    offsets = np.broadcast_to(releases * excluded.size, ends.shape)
    excluded = np.broadcast_to(excluded, reported.shape).ravel()
    reported, sure = reported.ravel(), sure.ravel()
    reports = np.flatnonzero(_plain_reports(reported, excluded))
    earlier = np.searchsorted(reports, offsets + np.minimum(ends - days, stops) - _SPREAD_DAYS) - 1
    starts = np.maximum(np.append(reports, 0)[earlier] - _REPORT_DAYS, offsets)
    rows = np.flatnonzero(stops > np.maximum(ends - days, 0))
    result = unknown_days(ends.size, days)
    if rows.size == 0:
        return result
    edges = zip(starts[rows].tolist(), (offsets + stops)[rows].tolist(), strict=True)
    cuts = [slice(*cut) for cut in edges]
    ledger = Ledger.of(reported, sure, excluded, cuts)
    apply_rules(ledger, faults)
    # Of each version, the days that are both wanted and known: in the result, and in the ledger.
    first = ends[rows] - days
    known = stops[rows] - np.maximum(first, 0)
    last = rows * days + stops[rows] - first
    place, kept = days_of(last - known, last), days_of(ledger.stops - known, ledger.stops)
    result.cases.ravel()[place], result.span.ravel()[place] = ledger.cases[kept], ledger.span[kept]
    result.notes.ravel()[place] = ledger.notes[kept]
    return result


def raw_versions(
    reported: Floats, stops: Ints, ends: Ints, days: int, releases: Ints | int = 0
) -> Cleaned:
    """Like `clean_versions`, without repairs."""
    wanted = ends[:, None] + np.arange(-days, 0)
    known = (wanted >= 0) & (wanted < stops[:, None])
    wanted += np.reshape(releases, (-1, 1)) * reported.shape[-1]
    return as_published(np.where(known, reported.take(wanted, mode="clip"), np.nan))


def as_published(reported: Floats) -> Cleaned:
    """No repairs, except that a negative count becomes 0."""
    blank = np.isnan(reported)
    notes = np.zeros(reported.shape, np.uint8)
    notes[blank], notes[reported < 0] = Repair.UNKNOWN, Repair.NEGATIVE
    return Cleaned(np.maximum(reported, 0), notes, np.where(blank, np.inf, 1.0))


def unknown_days(rows: int, days: int) -> Cleaned:
    shape = rows, days
    return Cleaned(
        np.full(shape, np.nan), np.full(shape, Repair.UNKNOWN, np.uint8), np.full(shape, np.inf)
    )


def _plain_reports(reported: Floats, excluded: Bools) -> Bools:
    """Positive counts that no negative one can cancel, so that they surely end a silence."""
    negative = np.convolve(reported < 0, np.ones(2 * REACH + 1))[REACH:-REACH] > 0
    return (reported > 0) & ~excluded & ~negative
