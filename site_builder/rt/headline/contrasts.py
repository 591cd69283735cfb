"""What a series shows of its own noise: differences in which weekdays and growth cancel."""

import math

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.windows import lagged_sum

# The columns of a table of contrasts. The middle three are the parts of a contrast's variance: from
# Poisson counting, from a unit of clustering and from a unit of reporting variance. The last is
# the mean number of days in the reports that were compared.
CONTRAST, POISSON, CLUSTERING, REPORTING, DAYS = range(5)

SHARED = 1.5  # the span from which a day counts as part of a batch
_LEAST_FACTOR = 0.3  # a weekday with less of the usual count says little about the others
_LEAST_DIVIDED = 10.0  # smaller counts can stay the same for a week by chance
_LEAST_SEEN = 0.8  # of the generation time's weights, for infectiousness to be of use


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
            step = lowest >= _LEAST_DIVIDED and abs(cases[day] - cases[day - 1]) > 1
            if even and (day == first + 7 or step):
                first = day
        if day < first + 7 and span[day] < SHARED and abs(cases[day] - cases[first]) <= 1:
            span[day] = 7.0
        elif day < first + 7:
            first = -7


@kernel
def report_starts(span: Floats) -> Ints:
    """The first day of the report that each day's count came from."""
    starts = np.empty(span.size, np.int64)
    for day in range(span.size):
        goes_on = day > 0 and span[day] == span[day - 1]
        if goes_on and day - starts[day - 1] <= span[day] - 0.5:
            starts[day] = starts[day - 1]
        else:
            starts[day] = day
    return starts


def contrasts(
    cases: Floats, span: Floats, starts: Ints, factors: Floats, weights: Floats
) -> Floats:
    """Compare each report's week-on-week ratio with that of the report before, on the log scale.

    A report is a day's own count or a batch's total. It is taken relative to its infectiousness,
    so that a sudden change of R disturbs two contrasts, and not a generation of them. The row of
    a day that ends no usable report is 0.
    """
    known = ~np.isnan(cases)
    seen = lagged_sum(known.astype(np.float64), weights)
    infectiousness = lagged_sum(np.where(known, cases, 0.0), weights) + 1
    infectiousness /= np.where(seen >= _LEAST_SEEN, seen, np.nan)
    own = np.where(np.isinf(span), np.nan, cases)
    table = np.zeros((cases.size, 5))
    _compare(own, infectiousness, span, starts, factors, np.cumsum(weights), table)
    return table


@kernel
def _gain(length: int, gap: int, length_before: int, passed_on: Floats, echo: bool) -> float:
    """The variance of a contrast if every day has an independent error of variance 1.

    With ``echo``, an error returns in the infectiousness of later days, as one of reporting does.
    ``passed_on`` is the generation time's distribution function.
    """
    total, longest = 0.0, passed_on.size - 1
    for back in range(7 + gap + length_before + longest):
        effect = 0.0
        for cell in range(4):
            days = length_before if cell % 2 else length
            lag = back - gap * (cell % 2) - 7 * (cell // 2)
            if lag >= 0:
                part = 1.0 if lag < days else 0.0
                if echo:
                    part -= passed_on[min(lag, longest)]
                    part += passed_on[min(max(lag - days, 0), longest)]
                effect += part / days if cell in (0, 3) else -part / days
        total += effect * effect
    return total


@kernel
def _compare(
    cases: Floats,
    infectiousness: Floats,
    span: Floats,
    starts: Ints,
    factors: Floats,
    passed_on: Floats,
    table: Floats,
) -> None:
    # The four cells are this report, the one before, and the same days a week earlier.
    counts, exposures, lengths = np.empty(4), np.empty(4), np.empty(4)
    before, shape, plain, echoed = -1, (0, 0, 0), 1.0, 1.0
    for day in range(cases.size):
        length = day - starts[day] + 1
        if not (cases[day] >= 0 and length > span[day] - 0.5):
            continue
        if length == 1 and factors[day, day % 7] < _LEAST_FACTOR:
            continue
        previous, before = before, day
        if previous < 0 or starts[previous] < 7 or starts[day] - previous > 7:
            continue

        exposure = 0.0
        for cell in range(4):
            end = previous if cell % 2 else day
            first, last = starts[end] - 7 * (cell // 2), end - 7 * (cell // 2)
            counts[cell], exposures[cell], lengths[cell] = 0.0, 0.0, last - first + 1
            for then in range(first, last + 1):
                counts[cell] += cases[then]
                exposures[cell] += infectiousness[then]
            exposure += exposures[cell]
            if first == last and span[last] >= SHARED:
                counts[cell] = math.nan  # a share of a batch has no weekday
        for cell in range(4):
            exposures[cell] = exposures[cell] if exposure > 0 else lengths[cell]
            counts[cell] /= exposures[cell]
        total = counts[0] + counts[1] + counts[2] + counts[3]
        this_week, these_days = counts[0] + counts[1], counts[0] + counts[2]
        if not (0 < this_week < total and 0 < these_days < total):
            continue

        poisson, clustering, reporting, slope = 0.0, 0.0, 0.0, 0.0
        for cell in range(4):
            week = total - this_week if cell // 2 else this_week
            rate = week * (total - these_days if cell % 2 else these_days) / total
            end = previous if cell % 2 else day
            factor = max(factors[day, end % 7], _LEAST_FACTOR) if lengths[cell] == 1 else 1.0
            slope += 1 / rate
            poisson += 1 / (rate * exposures[cell])
            clustering += factor / (rate * exposures[cell])
            reporting += 1 / lengths[cell]
        if shape != (length, day - previous, previous - starts[previous] + 1):
            shape = (length, day - previous, previous - starts[previous] + 1)
            for echo in (False, True):
                plain, echoed = echoed, _gain(*shape, passed_on, echo) / reporting
        gain = echoed if exposure > 0 else plain
        # A sum of regions is smoother than it should be where some of them were spread.
        hidden = span[day] if length == 1 else 1.0
        # Pearson's form of the log odds ratio, which zeros do not break.
        table[day, CONTRAST] = (counts[0] - this_week * these_days / total) * slope
        table[day, POISSON] = poisson * gain / hidden
        table[day, CLUSTERING] = clustering * plain / hidden
        table[day, REPORTING] = reporting * gain / hidden
        table[day, DAYS] = (day - starts[previous] + 1) / 2
