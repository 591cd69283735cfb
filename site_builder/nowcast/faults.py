"""Changes between releases that are faults or their corrections, rather than late reports."""

from collections import deque

import numpy as np

from site_builder.arrays import Bools, Floats

# These are judgements, made on the faulty releases of the CDC's files in the winter of 2024-25.
_OLD = {1: 21, 7: 4}  # the delay from which a count is old, by the days in a period
# A region's history was rewritten if its old counts changed by this share, plus so many times the
# usual one of the last releases. Until there are enough of those, only the largest share counts.
_REWRITTEN_SHARE, _TIMES_USUAL, _LARGEST_SHARE = 0.02, 4.0, 0.25
_FEWEST_RELEASES, _LAST_RELEASES = 3, 9
_SPIKE_RATIO = 4.0  # to the largest other count
_COLLAPSE_RATIO = 1.5  # of a count to what the next release leaves of it
_SMALLEST_FAULT = 20.0  # cases


class Faults:
    def __init__(self, step: int) -> None:
        self._old = _OLD[step]
        self._shares: deque[Floats] = deque(maxlen=_LAST_RELEASES)

    def find(self, before: Floats, after: Floats, gap: int) -> Bools:
        """By region and delay, the faults between two releases that are ``gap`` periods apart."""
        was, now = np.nan_to_num(before), np.nan_to_num(after)
        larger = np.maximum(was, now)
        second = np.partition(larger, -2, axis=1)[:, -2:-1]
        towering = (larger > _SPIKE_RATIO * second + _SMALLEST_FAULT) & (second > 0)
        collapsed = was > _COLLAPSE_RATIO * now + _SMALLEST_FAULT
        old = slice(self._old + max(gap - 1, 0), None)
        rewritten = self._rewritten(was[:, old], now[:, old], max(gap, 1))
        return np.asarray(towering | collapsed | rewritten[:, None])

    def _rewritten(self, was: Floats, now: Floats, gap: int) -> Bools:
        change, kept = np.abs(now - was).sum(axis=1), np.minimum(was, now).sum(axis=1)
        limit = np.full(change.size, _LARGEST_SHARE)
        if len(self._shares) >= _FEWEST_RELEASES:
            usual = np.sort(self._shares, axis=0)[len(self._shares) * 2 // 3]
            limit = np.minimum(_REWRITTEN_SHARE + _TIMES_USUAL * gap * usual, limit)
        if was.any():
            self._shares.append(change / (kept + 1) / gap)
        return np.asarray(change > limit * kept + _SMALLEST_FAULT)
