"""Stretches in which cases come in batches, with nothing or a trickle in between."""

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.cleaning.ledger import Ledger
from site_builder.jit import kernel

# A peak's height is its ratio to the third largest of the six days before it, which leaves room
# for a second batch in the week and for one that came in two parts.
PEAK = 5.0
TALL_PEAK = 10.0
SMALLEST_PEAK = 5.0  # cases
SMALL_PEAK = 25.0
LARGE_PEAK = 100.0
LONGEST_WAIT = 28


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
        if cases[day + 1] * 2.5 > count and cases[day + 2] * 2.5 > count:
            continue  # a rise that lasts
        rivals = close_rivals = 0
        for before in range(day - 6, day):
            rivals += cases[before] * TALL_PEAK > count
            close_rivals += cases[before] * PEAK > count
        if close_rivals <= 2:
            heights[day] = TALL_PEAK if rivals <= 2 and count >= LARGE_PEAK else PEAK
            for near in range(day - 6, day + 7):
                if cases[near] > 4 * count:  # a straggler between two batches
                    heights[day] = 0


@kernel
def _ends_first_wait(cases: Floats, day: int) -> bool:
    """Whether the six days before a peak are far below most days of the week before them."""
    trickle = 0.0
    for before in range(day - 6, day):
        trickle += cases[before] / 6
    full_days = 0
    for before in range(day - 13, day - 6):
        full_days += cases[before] > 3 * trickle
    return full_days >= 5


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
    if weeks >= (3 if cases[day] >= SMALL_PEAK else 4):
        return True
    if heights[day] == TALL_PEAK and _ends_first_wait(cases, day):
        return True
    if heights[day] == TALL_PEAK == heights[day - 7] and _ends_first_wait(cases, day - 7):
        return True
    others = latest = 0
    for near in range(day - LONGEST_WAIT, day + LONGEST_WAIT + 1):
        if heights[near] == TALL_PEAK and abs(near - day) > 2 and cases[near] * 10 >= cases[day]:
            others += near - latest > 2  # neighbouring peaks are one batch
            latest = near
    return others >= (2 if heights[day] == TALL_PEAK else 4)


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
            if not cases[first - 1] < 0.8 * total / (day - first + 1):
                break  # unknown, or a full day's count
            first -= 1
            total += cases[first]
        share = 0.5 if cases[day] >= SMALL_PEAK else 0.8
        if cases[day] + (cases[day + 1] if heights[day + 1] > 0 else 0.0) >= share * total:
            for covered in range(first, day):
                waiting[covered] = True
