"""Whether an outbreak had died down, so that the zeros that follow are its end."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.jit import kernel

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").

# A decline over weeks. The more cases are left, the further they must have fallen.
FEW_LEFT, FALL_TO_FEW = 10.0, 2.0  # cases a day, and the factor from the highest week
SOME_LEFT, FALL_TO_SOME = 30.0, 5.0
WEEK_FALL = 1.5  # the whole last week is lower by this factor, so that a weekend is no decline
LAST_DAYS = 3  # give the cases that are left, unless half the last week's mean is more
BUSY_DAYS = 6  # of the highest week have a case, so that it is no batch
PAST_DAYS = 35  # must stay within the ledger's margin

# A fall within days, as in a school or after a banquet. All are factors below the peak.
PEAK_DAYS = 14  # in which the peak lies
LAST_DAY_FALL = 8.0  # unless only a handful of cases is left
HANDFUL = 5.0
LAST_TWO_FALL = 3.0
HIGH, CLIFF = 3.0, 8.0  # no day within the first is followed by a fall by the second, as a batch is
YOUNG = 8.0  # the two weeks before those; a lasting level that vanishes in days is a holiday
WEEKDAY_DIP = 4.0  # a week earlier, against the days on both sides
NOTABLE = 10.0  # those days are within it
LONG_FALL = 20.0  # with a fall at each of these steps, an outbreak of any age has burnt out
STEPS, STEP_DAYS, STEP_FALL = 3, 3, 1.4
TAIL_DAYS = 4  # of a run's first days may be the fall's last few cases


@kernel
def faded(cases: Floats, starts: Ints) -> Bools:
    """Whether counts had fallen to a low level in the weeks before each day."""
    found = np.zeros(starts.size, np.bool_)
    for i in range(starts.size):
        day = starts[i]
        week = last = 0.0
        for back in range(1, 8):
            week += cases[day - back] / 7
            if back <= LAST_DAYS:
                last += cases[day - back] / LAST_DAYS
        left, highest = max(last, week / 2), 0.0
        if not (week > 0 and left <= SOME_LEFT):
            continue
        for first in range(day - PAST_DAYS, day - 7):
            total = top = busy = 0.0
            for near in range(first, first + 7):
                if cases[near] > 0:
                    total, top, busy = total + cases[near], max(top, cases[near]), busy + 1
            if busy >= BUSY_DAYS and 2 * top < total:
                highest = max(highest, total / 7)
        fall = FALL_TO_FEW if left <= FEW_LEFT else FALL_TO_SOME
        found[i] = highest >= max(fall * left, WEEK_FALL * week)
    return found


@kernel
def burnt_out(cases: Floats, starts: Ints, stops: Ints) -> Bools:
    """Whether each run of low days ends an outbreak that fell step by step."""
    found = np.zeros(starts.size, np.bool_)
    for i in range(starts.size):
        for day in range(starts[i], min(starts[i] + TAIL_DAYS, stops[i]) + 1):
            if cases[day - 1] > 0 and _fell_steeply(cases, day):
                found[i] = True
    return found


@kernel
def _kept_falling(cases: Floats, day: int) -> bool:
    later = 0.0
    for step in range(STEPS + 1):
        total = 0.0
        for back in range(step * STEP_DAYS, (step + 1) * STEP_DAYS):
            total += cases[day - 1 - back]
        if not total >= STEP_FALL * later:
            return False
        later = total
    return True


@kernel
def _fell_steeply(cases: Floats, day: int) -> bool:
    peak = 0.0
    for near in range(day - PEAK_DAYS, day):
        if cases[near] > peak:
            peak = cases[near]
    last = cases[day - 1]
    low = last <= max(peak / LAST_DAY_FALL, HANDFUL)
    if not (low and (last + cases[day - 2]) / 2 * LAST_TWO_FALL <= peak):
        return False
    for near in range(day - PEAK_DAYS, day - 1):
        if cases[near] * HIGH >= peak and not cases[near + 1] * CLIFF > cases[near]:
            return False
    if last * LONG_FALL <= peak and _kept_falling(cases, day):
        return True
    earlier = before_dip = after_dip = 0.0
    for near in range(day - 2 * PEAK_DAYS, day - PEAK_DAYS):
        if cases[near] > 0:
            earlier += cases[near] / PEAK_DAYS
    for step in range(1, 7):
        if cases[day - 8 - step] > before_dip:
            before_dip = cases[day - 8 - step]
        if cases[day - 8 + step] > after_dip:
            after_dip = cases[day - 8 + step]
    around = min(before_dip, after_dip)
    dip = cases[day - 7] if cases[day - 7] < cases[day - 8] else cases[day - 8]
    recurs = around * NOTABLE >= peak and not dip * WEEKDAY_DIP > around
    return earlier * YOUNG <= peak and not recurs
