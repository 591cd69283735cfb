"""Stretches in which cases come in batches, with nothing or a trickle in between."""

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.cleaning.ledger import Ledger
from site_builder.jit import kernel

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").

# A peak's height is its ratio to the third largest of the six days before it, which leaves room
# for a second batch in the week and for one that came in two parts.
MOST_RIVALS = 2
PEAK = 5.0
TALL_PEAK = 10.0
SMALLEST_PEAK = 5.0  # cases
SMALL_PEAK = 25.0
LARGE_PEAK = 100.0
FALL_AFTER = 2.5  # the factor by which one of the next two days is lower
STRAGGLER_RATIO = 4  # a peak within six days of one so much larger is no batch

# Rhythm. Small and low peaks need more of it, or chance in a small series passes for batches.
LONGEST_WAIT = 28  # days
WEEKS_IN_A_ROW, WEEKS_IF_SMALL = 3, 4
OTHER_PEAKS, OTHERS_IF_LOW = 2, 4  # tall ones on any weekday, within the longest wait
LIKE_PEAKS = 10  # the factor by which those may be smaller
SAME_BATCH_DAYS = 2  # peaks so close together are one batch
FULL_DAY_RATIO = 3  # to the trickle, in the last week of daily reports
FULL_DAYS = 5  # of that week

# The wait that a batch covers.
TRICKLE_SHARE = 0.8  # of the spread rate, which each of its days stays under
BATCH_SHARE, SHARE_IF_SMALL = 0.5, 0.8  # of its cases came with the batch


def awaiting_batch(ledger: Ledger) -> Bools:
    """The days whose cases, or most of them, came with a later batch."""
    heights, waiting = np.zeros(ledger.cases.size), np.zeros_like(ledger.sure)
    _find_peaks(ledger.cases, heights)
    _mark_waits(ledger.cases, heights, ledger.sure, waiting)
    return waiting


@kernel
def _find_peaks(cases: Floats, heights: Floats) -> None:
    for day in range(cases.size):
        count = cases[day]
        if not count >= SMALLEST_PEAK:
            continue
        if cases[day + 1] * FALL_AFTER > count and cases[day + 2] * FALL_AFTER > count:
            continue  # a rise that lasts
        rivals = close_rivals = 0
        for before in range(day - 6, day):
            if cases[before] * TALL_PEAK > count:
                rivals += 1
            if cases[before] * PEAK > count:
                close_rivals += 1
        if close_rivals <= MOST_RIVALS:
            heights[day] = TALL_PEAK if rivals <= MOST_RIVALS and count >= LARGE_PEAK else PEAK
            for near in range(day - 6, day + 7):
                if cases[near] > STRAGGLER_RATIO * count:
                    heights[day] = 0


@kernel
def _ends_first_wait(cases: Floats, day: int) -> bool:
    """Whether the six days before a peak are far below most days of the week before them."""
    trickle = 0.0
    for before in range(day - 6, day):
        trickle += cases[before] / 6
    full_days = 0
    for before in range(day - 13, day - 6):
        if cases[before] > FULL_DAY_RATIO * trickle:
            full_days += 1
    return full_days >= FULL_DAYS


@kernel
def _in_rhythm(cases: Floats, heights: Floats, day: int) -> bool:
    """Whether a peak recurs, or daily reports just ended.

    Chance makes low or small peaks too, but not week after week.
    """
    weeks = 1
    for step in (-7, 7):
        near = day + step
        while heights[near] > 0 and abs(near - day) <= LONGEST_WAIT:
            weeks += 1
            near += step
    if weeks >= (WEEKS_IN_A_ROW if cases[day] >= SMALL_PEAK else WEEKS_IF_SMALL):
        return True
    if heights[day] == TALL_PEAK and _ends_first_wait(cases, day):
        return True
    if heights[day] == TALL_PEAK == heights[day - 7] and _ends_first_wait(cases, day - 7):
        return True
    others = latest = 0
    for near in range(day - LONGEST_WAIT, day + LONGEST_WAIT + 1):
        alike = heights[near] == TALL_PEAK and cases[near] * LIKE_PEAKS >= cases[day]
        if alike and abs(near - day) > SAME_BATCH_DAYS:
            if near - latest > SAME_BATCH_DAYS:
                others += 1
            latest = near
    return others >= (OTHER_PEAKS if heights[day] == TALL_PEAK else OTHERS_IF_LOW)


@kernel
def _mark_waits(cases: Floats, heights: Floats, sure: Bools, waiting: Bools) -> None:
    for day in range(cases.size):
        if heights[day] == 0 or not _in_rhythm(cases, heights, day):
            continue
        wait = 6  # for the first batch of a stretch
        for before in range(day - LONGEST_WAIT, day):
            if heights[before] > 0:
                wait = day - before - 1
        first, total = day, cases[day]
        while day - first < wait and not sure[first - 1]:
            if not cases[first - 1] < TRICKLE_SHARE * total / (day - first + 1):
                break  # unknown, or a full day's count
            first -= 1
            total += cases[first]
        share = BATCH_SHARE if cases[day] >= SMALL_PEAK else SHARE_IF_SMALL
        if cases[day] + (cases[day + 1] if heights[day + 1] > 0 else 0.0) >= share * total:
            for covered in range(first, day):
                waiting[covered] = True
