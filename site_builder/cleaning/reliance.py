"""How much of each day's latest week rests on repairs."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.cleaning.model import Notes, Repair

WINDOW_DAYS = 7
# Judgements, not fitted, of when revisions would make up a trend.
_FREQUENT_REVISIONS = 3  # in two weeks
_WITHDRAWN_SHARE = 0.5  # of those weeks' cases


@dataclass(frozen=True, eq=False)
class Reliance:
    """Shares, from 0 to 1, of the 7 days that end on each day."""

    spread: Floats  # the total was published, but not how it divides among the days
    guessed: Floats  # nothing usable was published: the count is estimated, or unknown


def reliance(notes: Notes, span: Floats | None) -> Reliance:
    """A repaired day counts in full; a day of a sum, as far as its parts were repaired."""
    if span is None:
        span = np.ones(notes.size)
    in_sum = (notes == Repair.PARTS_REPAIRED) | (notes == Repair.PARTS_ESTIMATED)
    weight = np.where(in_sum, 1 - 1 / span, span > 1)
    guessed = np.isinf(span) | (notes == Repair.PARTS_ESTIMATED)
    return Reliance(_window_mean(weight * ~guessed), _window_mean(weight * guessed))


def often_revised(reported: Floats, cases: Floats, notes: Notes) -> Bools:
    """Whether repeated revisions took back half of the cases of the two weeks up to each day.

    Setting the negative days aside and keeping the others then makes cases up.
    """
    revised = notes == Repair.REVISION
    if revised.sum() < _FREQUENT_REVISIONS:
        return np.zeros(notes.size, dtype=np.bool_)
    count, withdrawn, used = (
        _trailing_sum(np.nan_to_num(values), 2 * WINDOW_DAYS)
        for values in (revised.astype(np.float64), np.where(revised, -reported, 0), cases)
    )
    often: Bools = (count >= _FREQUENT_REVISIONS) & (withdrawn >= _WITHDRAWN_SHARE * used)
    return often


def _window_mean(values: Floats) -> Floats:
    if values.size == 0:
        return values
    days = np.minimum(np.arange(1, values.size + 1), WINDOW_DAYS)
    return _trailing_sum(values, WINDOW_DAYS) / days


def _trailing_sum(values: Floats, days: int) -> Floats:
    return np.convolve(values, np.ones(days))[: values.size]
