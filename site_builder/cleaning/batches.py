"""Stretches in which cases come in batches, with nothing or a trickle in between."""

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.cleaning.ledger import Ledger
from site_builder.jit import kernel

PEAK_RATIO = 5.0  # of a batch to most of the six days before it
SMALLEST_PEAK = 5.0
SMALL_PEAK = 25.0  # below this, chance makes peaks too, but not on one weekday
LONGEST_WAIT = 28


def awaiting_batch(ledger: Ledger) -> Bools:
    """The days whose cases, or most of them, came with a later batch."""
    peaks, waiting = np.zeros((2, ledger.cases.size), np.bool_)
    _find_peaks(ledger.cases, peaks)
    _mark_waits(ledger.cases, peaks, ledger.sure, waiting)
    return waiting


@kernel
def _find_peaks(cases: Floats, peaks: Bools) -> None:
    for day in range(cases.size):
        count = cases[day]
        if not count >= SMALLEST_PEAK:
            continue
        rivals = 0
        for before in range(day - 6, day):
            rivals += cases[before] * PEAK_RATIO > count
        if rivals > 2 or (cases[day + 1] > count / 2.5 and cases[day + 2] > count / 2.5):
            continue
        peaks[day] = True
        for near in range(day - 6, day + 7):
            if cases[near] > 4 * count:  # a straggler between two batches
                peaks[day] = False


@kernel
def _mark_waits(cases: Floats, peaks: Bools, sure: Bools, waiting: Bools) -> None:
    for day in range(cases.size):
        if not peaks[day]:
            continue
        count = cases[day]
        others = on_weekday = latest = 0
        wait = 6  # for the first batch of a stretch
        for near in range(day - LONGEST_WAIT, day + LONGEST_WAIT + 1):
            if peaks[near] and near < day:
                wait = day - near - 1
            if peaks[near] and abs(near - day) > 2 and cases[near] * 10 >= count:
                others += near - latest > 2  # neighbouring peaks are one batch
                on_weekday += (near - day) % 7 == 0
                latest = near
        if others < 2 or (count < SMALL_PEAK and on_weekday < 3):
            continue
        first, total = day, count
        while day - first < wait and not sure[first - 1]:
            if not cases[first - 1] < 0.8 * total / (day - first + 1):
                break  # unknown, or a full day's count
            first -= 1
            total += cases[first]
        if count + (cases[day + 1] if peaks[day + 1] else 0.0) >= total / 2:
            for covered in range(first, day):
                waiting[covered] = True
