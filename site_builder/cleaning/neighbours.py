"""What the days around a day say about it. Unknown days are skipped throughout."""

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").
FEW_CASES = 20.0  # in the other weeks, at which they count as much as the plain mean
LIKE_WEEKS = 5.0  # weeks further apart in size say little about each other
LARGEST_ESTIMATE = 2  # times the largest day within a week
TWIN_DAYS = 14  # how far off the same weekday is looked for
NEARBY_DAYS = 21  # on each side, for the scatter and the weekday pattern
PRIOR_SCATTER = 0.5
PRIOR_DAYS = 3.0  # it counts as much as so many observed days
LATEST_DAYS = 3  # show the growth since a week before

# Derived: the log ratio of four counts has 2 sd, and a normal's mean size is 0.8 of its own.
MEAN_LOG_RATIO = 1.6


def latest_and_week_before(values: Floats, stops: Ints) -> tuple[Floats, Floats]:
    """The mean of the last few days before each stop, and of the same weekdays a week earlier."""
    starts = stops - LATEST_DAYS
    return mean_between(values, starts, stops), mean_between(values, starts - 7, stops - 7)


@kernel
def mean_between(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """The mean of each stretch; NaN where nothing in it is known."""
    means = np.empty(starts.size)
    for i in range(starts.size):
        total = known = 0.0
        for day in range(starts[i], stops[i]):
            if not np.isnan(values[day]):
                total += values[day]
                known += 1
        means[i] = total / known
    return means


@kernel
def expected(values: Floats, days: Ints) -> Floats:
    """Estimate each day from the same weekday up to two weeks away, scaled to its own week.

    The scale compares the six days on either side with the same days of those weeks, so steady
    growth and a weekday pattern both carry over. With few cases it tends to the plain mean.
    """
    estimates = np.empty(days.size)
    for i in range(days.size):
        day = days[i]
        total = known = top = 0.0
        for near in range(day - 7, day + 8):
            if near != day and not np.isnan(values[near]):
                total += values[near]
                known += 1
                top = max(top, values[near])
        scaled = there = 0.0
        for twin in range(day - TWIN_DAYS, day + TWIN_DAYS + 1, 7):
            if twin == day or np.isnan(values[twin]):
                continue
            here = around_twin = 0.0
            for step in range(-6, 7):
                if step != 0 and not np.isnan(values[day + step] + values[twin + step]):
                    here += values[day + step]
                    around_twin += values[twin + step]
            if here < LIKE_WEEKS * around_twin and around_twin < LIKE_WEEKS * here:
                scaled += values[twin] * here
                there += around_twin
        estimate = (scaled + FEW_CASES * total / known) / (there + FEW_CASES)
        estimates[i] = min(estimate, LARGEST_ESTIMATE * top)
    return estimates


@kernel
def scatter(values: Floats, days: Ints) -> Floats:
    """The standard deviation of a log count within three weeks of each day.

    It comes from how a day's week-on-week ratio differs from the day before's, in which neither
    growth nor weekdays have a part. Zeros are left out, as they may be missed reports.
    """
    deviations = np.empty(days.size)
    for i in range(days.size):
        total, known = PRIOR_DAYS * PRIOR_SCATTER, PRIOR_DAYS
        for day in range(days[i] - NEARBY_DAYS + 1, days[i] + NEARBY_DAYS):
            one, other = values[day] * values[day - 8], values[day - 1] * values[day - 7]
            if one > 0 and other > 0:
                # A bounded stand-in for the log ratio of four counts.
                total += 2 * abs(one - other) / (one + other) / MEAN_LOG_RATIO
                known += 1
        deviations[i] = total / known
    return deviations


@kernel
def weekday_share(values: Floats, days: Ints) -> Floats:
    """How each day's weekday compares with all days within three weeks; 0 if it has none."""
    shares = np.empty(days.size)
    for i in range(days.size):
        total = known = same = same_known = 0.0
        for near in range(days[i] - NEARBY_DAYS, days[i] + NEARBY_DAYS + 1):
            if near != days[i] and not np.isnan(values[near]):
                total += values[near]
                known += 1
        for twin in range(days[i] - NEARBY_DAYS, days[i] + NEARBY_DAYS + 1, 7):
            if twin != days[i] and not np.isnan(values[twin]):
                same += values[twin]
                same_known += 1
        shares[i] = same / same_known / (total / known) if same_known > 1 else 1.0
    return shares
