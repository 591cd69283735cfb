"""Negative counts: a running total that jumped and came back, or was revised down for good."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.ledger import Ledger, runs
from site_builder.cleaning.model import Notes, Repair
from site_builder.jit import kernel

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").

REACH = 28  # days between an error and its correction
MAX_PARTNERS = 3  # an error can be made, or taken back, in steps

# The level is the larger of two medians, within so many days.
WIDE_DAYS, NARROW_DAYS = 14, 4
USUAL_BELOW, USUAL_ABOVE = 4, 3  # the factors within which a usual count stays of the level

# Partners. Set so that an ordinary day of an earlier wave does not cancel a revision.
NEAREST_RATIO = 1.5  # to its usual count, for the nearest report
FAR_RATIO = 3  # the same for any other
LARGE_DEFICIT = 3  # times the level; a smaller one has no far partners
NEIGHBOUR_RATIO = 2  # of a far partner to the median within a week of it
AFTER_ZERO_RATIO = 5  # the same after a day without a report
EXACT_RATIO = 20  # to the level, for a far day that equals the negative count

# Matching. The deficit is divided by each of the first three.
LEFT_OVER_PARTS = 2  # what may be left of it
LEAST_HELP_PARTS = 10  # what each partner must cancel
DISTANCE_PARTS = 2  # what the farthest partner is marked down by
SURPLUS_LEVELS, SURPLUS_CASES = 3, 10  # the partners may overshoot by the sum of these
_OFFSETS = np.arange(-REACH, REACH + 1)


def repair_negatives(ledger: Ledger) -> None:
    cases = ledger.cases
    starts, stops = runs(cases < 0)
    if starts.size == 0:
        return
    _share_bounces(ledger, starts, stops)
    revised = np.flatnonzero(cases < 0)
    # On a weekday that never has a report, no report is lost with the negative count.
    off_day = (cases[revised - 7] == 0) & (cases[revised - 14] == 0)
    cases[revised] = np.where(off_day, 0.0, np.nan)
    ledger.notes[revised], ledger.span[revised] = Repair.REVISION, np.inf


def _share_bounces(ledger: Ledger, starts: Ints, stops: Ints) -> None:
    """Let each run of negative days share its net count with the days that cancel it."""
    cases = ledger.cases
    level = np.maximum(
        _median_report(cases, starts, WIDE_DAYS), _median_report(cases, starts, NARROW_DAYS)
    )
    days = starts[:, None] + _OFFSETS
    counts, usual = cases[days], _usual(cases, days, level[:, None])
    negative = (_OFFSETS >= 0) & (days < stops[:, None])
    deficit = np.where(negative, usual - counts, 0).sum(axis=1)
    owed = -np.where(negative, counts, 0).sum(axis=1)

    # The nearest reports need less evidence than days further off.
    reports = counts > 0
    nearest = reports & (np.abs(_count_from_middle(reports)) == 1)
    large = (deficit >= LARGE_DEFICIT * level)[:, None]
    towering = large & (counts >= FAR_RATIO * usual)
    # In a wave, an ordinary day some weeks away is large too, but not among its own neighbours.
    # So is a report that follows days without one.
    far = days[towering]
    ratio = np.where(cases[far - 1] == 0, AFTER_ZERO_RATIO, NEIGHBOUR_RATIO)
    towering[towering] = cases[far] >= ratio * _median_report(cases, far, 7)
    eligible = (nearest & (counts >= NEAREST_RATIO * usual)) | towering
    members, residual = _match(np.where(eligible, counts - usual, np.nan), deficit)
    matched = np.abs(residual) <= deficit / LEFT_OVER_PARTS
    matched &= residual <= SURPLUS_LEVELS * level + SURPLUS_CASES
    huge = large & (counts >= EXACT_RATIO * level[:, None])
    cancels = (nearest | huge) & (counts == owed[:, None])
    exact = cancels.any(axis=1)
    members[exact] = np.eye(_OFFSETS.size, dtype=np.bool_)[cancels[exact].argmax(axis=1)]
    members |= negative

    members &= ((matched | exact) & (stops - starts <= REACH))[:, None]
    weights = np.sqrt(usual[members])  # halfway to even, as they are noisy
    _share(cases, ledger.notes, ledger.span, days[members], weights, members.sum(axis=1))


@kernel
def _share(
    cases: Floats, notes: Notes, span: Floats, days: Ints, weights: Floats, sizes: Ints
) -> None:
    """Share the net count of each group of ``days``, unless an earlier group took one of them."""
    stop = 0
    for size in sizes:
        start, stop = stop, stop + size
        net, weight, free = 0.0, 0.0, True
        for i in range(start, stop):
            net, weight = net + cases[days[i]], weight + weights[i]
            free = free and notes[days[i]] == 0
        if net >= 0 and free:
            for i in range(start, stop):
                cases[days[i]] = net * weights[i] / weight
                notes[days[i]], span[days[i]] = Repair.BOUNCE.value, size


def _median_report(cases: Floats, days: Ints, reach: int) -> Floats:
    """The lower median of the positive counts nearby; 1 where there is at most one."""
    counts = cases[days[:, None] + np.arange(-reach, reach + 1)]
    reports = (counts > 0).sum(axis=1)
    ordered = np.sort(np.where(counts > 0, counts, np.inf), axis=1)
    return np.where(reports > 1, ordered[np.arange(days.size), (reports - 1) // 2], 1.0)


def _usual(cases: Floats, days: Ints, level: Floats) -> Floats:
    """The reports a week before and after each day, kept near ``level`` against their errors."""
    before, after = cases[days - 7], cases[days + 7]
    before, after = np.where(before > 0, before, after), np.where(after > 0, after, before)
    same_weekday = np.where(before > 0, (before + after) / 2, level)
    usual: Floats = np.clip(same_weekday, level / USUAL_BELOW, USUAL_ABOVE * level)
    return usual


def _count_from_middle(reports: Bools) -> Ints:
    """Number each row's reports -1, -2, ... before its middle and 1, 2, ... after it."""
    so_far = np.cumsum(reports, axis=1)
    from_middle: Ints = so_far - so_far[:, [REACH]]
    return np.where(_OFFSETS < 0, from_middle - 1, from_middle)


def _match(excess: Floats, deficit: Floats) -> tuple[Bools, Floats]:
    """Pick the days whose excess best cancels each row's deficit; return them and what is left."""
    rows = np.arange(deficit.size)
    chosen = np.zeros(excess.shape, np.bool_)
    residual = -deficit
    # The nearer of two is likelier.
    for_distance = deficit[:, None] * np.abs(_OFFSETS) / REACH / DISTANCE_PARTS
    for _ in range(MAX_PARTNERS):
        left = np.where(chosen | np.isnan(excess), np.inf, np.abs(residual[:, None] + excess))
        best = (left + for_distance).argmin(axis=1)
        helps = left[rows, best] < np.abs(residual) - deficit / LEAST_HELP_PARTS
        chosen[rows[helps], best[helps]] = True
        residual = residual + np.where(helps, excess[rows, best], 0)
    return chosen, residual
