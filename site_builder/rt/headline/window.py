"""R over each week, corrected for weekdays, and the variance of its logarithm."""

import math

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.headline.contrasts import SHARED

_LEAST_INFECTIOUSNESS = 10.0  # over the week, as for cori
_MOST_UNSEEN = 0.1  # the share of infectiousness that may come from unknown days
_UNSEEN_ERROR = 0.3  # the relative sd of that part
_MOST_GUESSED_DAYS = 3
_LONGEST_BATCH = 14  # days; the weeks inside a longer one are as good as guessed
_SPIKE_SHARE = 0.35  # of a spike's square: the interval then just reaches the R without it
_MOST_ABOVE_COUNTS = 1.5  # the curve's sum over the week's count
_ROUGHNESS = 0.1**2  # the relative variance of true daily counts around a smooth curve
_SPREAD_GAIN, _GUESSED_GAIN = 1.3, 2.0  # a repaired day's variance over that of a reported one
_FILL_ERROR = 0.6  # the sd of what is filled in, over the difference between its neighbours
_SLOPE_ERROR = 0.012  # of the daily growth rate within a batch, when growth has been steady
_SLOPE_BY_BEND = 0.5  # and what a change in the growth rate since last week adds to that
_SHORT_BATCH = 5  # below this many days, a batch is spread evenly whatever the growth

# The rows of the table of recent days, whose columns go back in time from the day of the estimate.
_CURVE = 0  # the smooth count
_FACTOR = 1  # how much of it the day's report is expected to hold
_TRUST = 2  # how far the report, not the curve, tells what the day really had
_STRAY = 3  # the trusted part of its relative distance from the curve
_EVEN = 4  # the count without the weekday's effect
_EFFECT = 5  # what one more case in that count adds to log R
_GUESS = 6  # how far a repair's guess has moved that count
_ROWS = 7


@kernel
def _follow_curve(
    cases: Floats, span: Floats, recent: Floats, day: int, known_days: int, curve: Floats
) -> float:
    """Bring the smooth curve up to ``day`` with the exponential through the last two weeks."""
    reach, lag = curve.size - cases.size, min(known_days - 7, 7)
    week, paired, earlier = 0.0, 10.0, 10.0
    for back in range(7):
        if span[day - back] < math.inf:
            week += cases[day - back]
            if lag < 7 or span[day - back - lag] < math.inf:
                paired += cases[day - back]
                earlier += cases[day - back - lag]
    rate = min(max(math.log(paired / earlier) / max(lag, 1), -0.4), 0.4)
    shrink = math.exp(-rate)
    seen, height = 1e-9, 1.0
    for back in range(7):
        seen += recent[_FACTOR, back] * height
        height *= shrink
    height = week / seen
    # A day keeps the value from the week around it; unknown days that from the weeks after them.
    for back in range(4 if known_days > 14 else reach):
        curve[reach + day - back] = height
        height *= shrink if back < 21 else 1.0
    for back in range(reach):
        recent[_CURVE, back] = curve[reach + day - back]
    return rate


@kernel
def _set_factors(span: Floats, starts: Ints, factors: Floats, day: int, recent: Floats) -> None:
    """How much of its infections each day's count holds: none if it was not reported."""
    weekday, shared = day % 7, 1.0
    for back in range(recent.shape[1]):
        then = day - back
        if then < 0 or span[then] == math.inf:
            recent[_FACTOR, back] = 0.0
        elif span[then] < SHARED:
            recent[_FACTOR, back] = factors[day, weekday]
        else:
            if back == 0 or starts[then] != starts[then + 1]:
                days, shared = int(min(span[then] + 0.5, 7.0)), 0.0
                for member in range(starts[then], starts[then] + days):
                    shared += factors[day, member % 7] / days
            recent[_FACTOR, back] = shared
        weekday = weekday - 1 if weekday else 6


@kernel
def _even_out(cases: Floats, day: int, clustering: float, reporting: float, recent: Floats) -> None:
    """Give each day the cases that its weekday withholds, or take those that it adds.

    That part follows the curve where counts are noisy, which keeps the week's total. Where they
    are precise it follows the day's own count, and failing that its neighbours'.
    """
    days = recent.shape[1]
    for back in range(days):
        factor = recent[_FACTOR, back]
        expected, trust, stray = factor * recent[_CURVE, back], 0.0, 0.0
        if expected > 0:
            doubt = expected * (_ROUGHNESS + reporting) + factor * clustering + 1
            per_case = min(2 * factor, 1.0) * _ROUGHNESS / doubt
            trust, stray = per_case * expected, per_case * (cases[day - back] - expected)
        recent[_TRUST, back], recent[_STRAY, back] = trust, stray
    for back in range(days):
        newer, older = back - 1 if back else 1, min(back + 1, days - 1)
        around = (recent[_STRAY, newer] + recent[_STRAY, older]) / 2
        stray = recent[_STRAY, back] + (1 - recent[_TRUST, back]) * around
        factor = recent[_FACTOR, back]
        counted = cases[day - back] if factor > 0 else 0.0
        recent[_EVEN, back] = max(counted + (1 - factor) * recent[_CURVE, back] * (1 + stray), 0.0)


@kernel
def _weigh_guesses(cases: Floats, span: Floats, factors: Floats, day: int, recent: Floats) -> None:
    """Where a repair has guessed a count, meet it half way from what the curve expects."""
    for back in range(min(recent.shape[1], day + 1)):
        then, move = day - back, 0.0
        if span[then] == math.inf and cases[then] >= 0:
            even = recent[_EVEN, back]
            move = max(cases[then] - factors[day, then % 7] * even, -even) / 2
        recent[_GUESS, back] = move
        recent[_EVEN, back] += move


@kernel
def _lower_curve(recent: Floats) -> None:
    """Where cases collapse, the lagging curve would lend the week the noise of larger counts."""
    counted, expected = 1 / 3, 0.0
    for back in range(7):
        counted += recent[_EVEN, back]
        expected += recent[_CURVE, back]
    for back in range(7):
        recent[_CURVE, back] *= min(_MOST_ABOVE_COUNTS * counted / expected, 1.0)


@kernel
def _noise_variance(
    local: Floats,
    span: Floats,
    day: int,
    infected: float,
    clustering: float,
    reporting: float,
    recent: Floats,
) -> float:
    """What noise adds to log R, with what was filled in, and spikes that noise cannot explain.

    Chance in reporting moves both sides of the ratio, and chance in transmission only the upper.
    The counts cannot tell which it was, so the larger result stands.
    """
    as_reported, as_infected, other, days = 0.0, 0.0, 0.0, recent.shape[1]
    for back in range(min(days, day + 1)):
        smooth, factor, trust = recent[_CURVE, back], recent[_FACTOR, back], recent[_TRUST, back]
        gain, counting = _GUESSED_GAIN, 1.0
        if factor > 0:
            gain, counting = (factor + (1 - factor) * trust) ** 2, 1 / factor
            gain *= min(span[day - back], _SPREAD_GAIN)
        by_count = gain * smooth * (counting + clustering)
        by_share = gain * smooth * smooth * reporting

        step = recent[_STRAY, back - 1 if back else 2] - recent[_STRAY, min(back + 1, days - 1)]
        filled = smooth * (1 - factor) * (1 - trust) * step * _FILL_ERROR
        newer = recent[_EVEN, back - 1 if back else min(2, days - 1)] - recent[_EVEN, back]
        older = recent[_EVEN, min(back + 1, days - 1)] - recent[_EVEN, back]
        spike = min(newer * newer, older * older) if newer * older > 0 else 0.0
        spike = max(spike - 9 * (by_count + by_share) - 2 * _ROUGHNESS * smooth * smooth, 0.0)
        other += recent[_EFFECT, back] ** 2 * (by_share + filled * filled + _SPIKE_SHARE * spike)
        as_reported += recent[_EFFECT, back] ** 2 * by_count
        as_infected += local[day - back] * by_count if back < 7 else 0.0
    return max(as_reported, as_infected / infected**2, (1 + clustering) / infected) + other


@kernel
def _batch_variance(span: Floats, starts: Ints, rates: Floats, day: int, recent: Floats) -> float:
    """Within a batch only the total is known, not how it leans."""
    bend = (rates[day] - rates[max(day - 7, 0)]) * _SLOPE_BY_BEND
    variance, lean, days = 0.0, 0.0, min(recent.shape[1], day + 1)
    for back in range(days):
        then = day - back
        if SHARED <= span[then] < math.inf:
            from_middle = then - starts[then] - (span[then] - 1) / 2
            lean += recent[_EFFECT, back] * recent[_CURVE, back] * from_middle
            if then == starts[then] or back == days - 1:
                missed = rates[day] if span[then] < _SHORT_BATCH else 0.0
                variance += lean * lean * (_SLOPE_ERROR**2 + bend * bend + missed * missed)
                lean = 0.0
    return variance


@kernel
def weekly_ratio(
    cases: Floats,
    local: Floats,
    span: Floats,
    starts: Ints,
    factors: Floats,
    clustering: Floats,
    reporting: Floats,
    infecting: Floats,
    ratio: Floats,
    variance: Floats,
) -> None:
    """Fill in R and the variance of its logarithm, on the days when it is not withheld.

    ``span`` is infinite on unknown days too, ``local`` is the share of each day's cases that were
    infected here, and ``infecting[b]`` is how much of its transmission a case from b days back
    spends in the last week.
    """
    reach = infecting.size
    curve, rates = np.zeros(reach + cases.size), np.zeros(cases.size)
    recent = np.zeros((_ROWS, reach))
    known_days = 0
    for day in range(cases.size):
        known_days = known_days + 1 if cases[day] >= 0 else 0
        if known_days < 7:
            continue
        _set_factors(span, starts, factors, day, recent)
        rates[day] = _follow_curve(cases, span, recent, day, known_days, curve)
        _even_out(cases, day, clustering[day], reporting[day], recent)
        _weigh_guesses(cases, span, factors, day, recent)
        _lower_curve(recent)

        infected, infectious, unseen, guessed = 1 / 3, 0.0, 0.0, 0  # 1/3 gives Jeffreys's median
        for back in range(7):
            infected += recent[_EVEN, back] * local[day - back]
            guessed += span[day - back] > _LONGEST_BATCH
        for back in range(reach):
            infectious += infecting[back] * recent[_EVEN, back]
            if back > day or math.isnan(cases[day - back]):
                unseen += infecting[back] * recent[_EVEN, back]
        too_little = infectious - unseen < _LEAST_INFECTIOUSNESS or guessed > _MOST_GUESSED_DAYS
        if too_little or unseen > _MOST_UNSEEN * infectious:
            continue

        moved = 0.0  # guesses err together
        for back in range(reach):
            above = local[day - back] / infected if back < 7 else 0.0
            recent[_EFFECT, back] = above - infecting[back] / infectious
            moved += recent[_EFFECT, back] * recent[_GUESS, back]
        ratio[day] = infected / infectious
        variance[day] = (
            _noise_variance(local, span, day, infected, clustering[day], reporting[day], recent)
            + _batch_variance(span, starts, rates, day, recent)
            + (_UNSEEN_ERROR * unseen / infectious) ** 2
            + moved * moved
        )
