"""Turn repaired daily counts back into the reports that they came from.

A report is a day's own count or a batch's total, and stands on its last day. How a repair has
shared a total among its days is ignored, as that draws on later counts.
"""

from typing import NamedTuple

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.model import Counts
from site_builder.rt.windows import WEEK, lagged_sum

ORDINARY, HOLIDAY, AFTER_HOLIDAY = range(3)
LONGEST_BATCH = 14  # days; the weeks inside a longer one are as good as guessed

# Days on which reporting is still unsettled: after a lone holiday, and after one that follows
# another within a week. Five bridge Christmas and New Year.
_AFTER_ONE, _AFTER_SEVERAL = 2, 5
_LEAST_DIVIDED = 10.0  # smaller counts can stay the same for a week by chance
_NEVER_ZERO = 35  # cases a week, from which a weekday that is empty twice running is closed
_WHOLE = 0.01  # how near a span must be to a whole number to be a batch's length


class Reports(NamedTuple):
    """A value for each day."""

    days: Ints  # how many the report covers that ends on this day; 0 if none does
    rows: Ints  # how many days' estimates take this day's knowledge
    local: Floats  # the report's cases that were infected here; NaN if it says nothing of R
    imported: Floats  # and the others
    usual_imported: Floats  # a day, by the latest week of reports
    own_share: Floats  # of a day's count, the part that was not spread or guessed
    doubt: Floats
    kind: Ints  # ORDINARY, HOLIDAY or AFTER_HOLIDAY


def report_spans(counts: Counts, weekly: bool) -> Floats:
    """Each day's span: whole for a batch, infinite where nothing is known.

    A sum of regions, only some of which were repaired, has fractions.
    """
    given = np.asarray((WEEK if weekly else 1) if counts.span is None else counts.span, np.float64)
    span = np.where(np.isnan(counts.cases) | (given > LONGEST_BATCH + _WHOLE), np.inf, given)
    whole = np.round(span)
    span = np.where(np.isclose(span, whole, rtol=0, atol=_WHOLE), whole, span)
    if weekly:
        span[(span > WEEK) & (span < 2 * WEEK)] = WEEK
    mark_divided_weeks(np.ascontiguousarray(counts.cases), span)
    return span


def reports_of(counts: Counts, span: Floats, weekly: bool) -> Reports:
    """In a weekly source no day has a count before its week is over, so all seven use the total."""
    size = span.size
    days, daily = report_lengths(span), np.ascontiguousarray(counts.cases)
    _join_silent_days(daily, days)
    cases = _totals(daily, days)
    imported, usual = np.zeros(size), np.zeros(size)
    if counts.imported is not None:
        imported = np.minimum(_totals(np.nan_to_num(counts.imported), days), cases)
        usual = recent_sum(imported, days, np.full(WEEK, 1 / WEEK))
    return Reports(
        days,
        np.maximum(days, 1) if weekly else np.ones(size, np.int64),
        np.where(days > 0, cases - imported, np.nan),
        imported,
        usual,
        np.where(days == 1, 1 / span, 1.0),
        np.zeros(size) if counts.doubt is None else np.nan_to_num(counts.doubt),
        day_kinds(np.zeros(size, np.bool_) if counts.holidays is None else counts.holidays),
    )


def day_kinds(holidays: Bools) -> Ints:
    """Only earlier holidays count, so that the start of a series is judged as the whole is."""

    def within(days: int, marked: Bools) -> Bools:
        return lagged_sum(marked.astype(np.float64), np.append(0.0, np.ones(days))) > 0

    several = holidays & within(WEEK, holidays)
    after = within(_AFTER_ONE, holidays) | within(_AFTER_SEVERAL, several)
    return np.where(holidays, HOLIDAY, np.where(after, AFTER_HOLIDAY, ORDINARY))


def recent_sum(totals: Floats, days: Ints, weights: Floats) -> Floats:
    """A weighted sum over the days up to the latest report, with batches shared evenly."""
    latest = np.maximum.accumulate(np.where(days > 0, np.arange(days.size), -1))
    return np.where(latest >= 0, lagged_sum(_shared(totals, days), weights)[latest], 0.0)


@kernel
def as_known(values: Floats, rows: Ints) -> Floats:
    """Give each day the value of the day whose knowledge its estimate takes."""
    known = values.copy()
    for day in range(rows.size):
        known[day + 1 - rows[day] : day] = values[day]
    return known


@kernel
def report_lengths(span: Floats) -> Ints:
    """On the last day of each report, how many days it covers."""
    days, waited = np.zeros(span.size, np.int64), 0
    for day in range(span.size):
        waited = waited + 1 if day and span[day] == span[day - 1] else 1
        if span[day] < np.inf and span[day] % 1:
            days[day] = 1
        elif waited == span[day]:
            days[day], waited = waited, 0
    return days


@kernel
def _join_silent_days(cases: Floats, days: Ints) -> None:
    """In counts that were not repaired, a weekday without reports belongs to the next report."""
    waiting = 0
    for day in range(7, cases.size):
        if days[day] != 1:
            waiting = 0
        elif cases[day] == 0 == cases[day - 7] and cases[day - 7 : day].sum() >= _NEVER_ZERO:
            days[day], waiting = 0, waiting + 1
        else:
            days[day], waiting = waiting + 1, 0


@kernel
def _totals(values: Floats, days: Ints) -> Floats:
    totals = np.zeros(days.size)
    for day in range(days.size):
        for back in range(days[day]):
            totals[day] += values[day - back]
        if days[day] > 1:  # so that a total does not depend on how it was spread
            totals[day] = np.rint(totals[day] * 1e6) / 1e6
    return totals


@kernel
def _shared(totals: Floats, days: Ints) -> Floats:
    daily = np.zeros(days.size)
    for day in range(days.size):
        for back in range(days[day]):
            daily[day - back] = totals[day] / days[day]
    return daily


@kernel
def mark_divided_weeks(cases: Floats, span: Floats) -> None:
    """Give a span of 7 to weekly totals that someone has already divided evenly among the days.

    They would pass for counts without noise. So that no later count is used, it takes one such
    week, and a step after it, to start.
    """
    first = -7  # of the latest week that was marked
    for day in range(7, cases.size):
        if day >= first + 7:
            lowest, even = cases[day - 1], True
            for then in range(day - 7, day):
                lowest = min(lowest, cases[then])
            for then in range(day - 7, day):
                even = even and cases[then] <= lowest + 1  # the remainder goes somewhere
            large = min(lowest, cases[day]) >= _LEAST_DIVIDED
            step = large and abs(cases[day] - cases[day - 1]) > 1
            if even and (day == first + 7 or step):
                first = day
        if day < first + 7 and span[day] == 1 and abs(cases[day] - cases[first]) <= 1:
            span[day] = 7.0
        elif day < first + 7:
            first = -7
