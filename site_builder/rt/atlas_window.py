"""R over each week, corrected for weekdays, and the variance of its logarithm."""

import math

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel

_LEAST_INFECTIOUSNESS = 10.0  # over the week, as for cori
_MOST_UNSEEN = 0.1  # the share of infectiousness that may come from unknown days
_UNSEEN_ERROR = 0.5  # the relative sd of that part
_MOST_GUESSED_DAYS = 3
_ROUGHNESS = 0.1**2  # how far true daily counts may stray from a smooth curve
_SLOPE_ERROR = 0.01  # of the daily growth rate within a batch, when growth has been steady
_SLOPE_BY_BEND = 0.5


@kernel
def _follow_curve(
    cases: Floats, factors: Floats, day: int, known_days: int, reach: int, curve: Floats
) -> float:
    """Bring the smooth curve up to ``day`` with the exponential through the last two weeks."""
    lag = min(known_days - 7, 7)
    week, earlier_week = 0.0, 0.0
    for back in range(7):
        week += cases[day - back]
        earlier_week += cases[day - back - lag]
    rate = math.log((week + 10) / (earlier_week + 10)) / max(lag, 1)
    shrink = math.exp(-min(max(rate, -0.4), 0.4))
    seen, height = 0.0, 1.0
    for back in range(7):
        seen += factors[day, (day - back) % 7] * height
        height *= shrink
    height = week / seen
    # A day keeps the value from the week around it; unknown days take the first weeks' after them.
    for back in range(4 if known_days > 14 else reach):
        curve[reach + day - back] = height
        height *= shrink if back < 21 else 1.0
    return rate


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
) -> tuple[Floats, Floats]:
    """R and the variance of its logarithm for each day; NaN where it is withheld.

    ``local`` is the share of each day's cases that were infected here, and ``infecting[b]`` how
    much of its transmission a case from b days back spends in the last week.
    """
    reach = infecting.size
    ratio, variance = np.full(cases.size, np.nan), np.full(cases.size, np.nan)
    curve, rates = np.zeros(reach + cases.size), np.zeros(cases.size)
    even, trust = np.empty(reach + 1), np.empty(7)
    known_days = 0
    for day in range(cases.size):
        known_days = known_days + 1 if cases[day] >= 0 else 0
        if known_days < 7:
            continue
        rates[day] = _follow_curve(cases, factors, day, known_days, reach, curve)
        level = curve[reach + day - 3] + 0.1
        noise = clustering[day] / level + reporting[day]
        for weekday in range(7):
            factor = max(factors[day, weekday], 1e-9)
            trust[weekday] = (
                min(2 * factor, 1.0) * _ROUGHNESS / (_ROUGHNESS + noise + 1 / (factor * level))
            )

        # Give each day what its weekday withholds. That part follows the curve where counts are
        # noisy, which keeps the week's total, and the day's own count where they are precise.
        infected, infectious, unseen, guessed, rough = 0.0, 0.0, 0.0, 0, 0.0
        for back in range(reach):
            then, smooth = day - back, curve[reach + day - back]
            if then < 0 or not cases[then] >= 0:
                even[back] = smooth
                unseen += infecting[back] * smooth
            else:
                factor = max(factors[day, then % 7], 1e-9)
                stray = trust[then % 7] * (cases[then] / factor - smooth)
                even[back] = max(cases[then] + (1 - factor) * (smooth + stray), 0.0)
                if back < 7:
                    infected += even[back] * local[then]
                    guessed += span[then] == math.inf
                if back < 14:
                    rough += (stray / (smooth + 1)) ** 2 / 12
            infectious += infecting[back] * even[back]
        even[reach] = even[reach - 1]
        if (
            day < 7
            or infectious - unseen < _LEAST_INFECTIOUSNESS
            or unseen > _MOST_UNSEEN * infectious
            or guessed > _MOST_GUESSED_DAYS
        ):
            continue
        infected += 1 / 3
        rough = max(rough - noise - 1 / level, 0.0)

        # Carry each day's error to log R. A day can count above the line, below it, or both.
        as_reported, as_infected, proportional, other, tilt = 0.0, 0.0, 0.0, 0.0, 0.0
        bend = (rates[day] - rates[max(day - 7, 0)]) * _SLOPE_BY_BEND
        for back in range(min(reach, day + 1)):
            then, smooth = day - back, curve[reach + day - back]
            if not cases[then] >= 0:
                continue
            above = local[then] / infected if back < 7 else 0.0
            effect = above - infecting[back] / infectious
            factor = max(factors[day, then % 7], 1e-9)
            gain = (factor + (1 - factor) * trust[then % 7]) ** 2
            if span[then] == math.inf:
                gain *= 2
            elif starts[then] == then and span[then] < 1.5:
                gain *= span[then]
            per_case = gain * smooth * (1 / factor + clustering[day])
            as_reported += effect * effect * per_case
            as_infected += above / infected * per_case
            proportional += (effect * smooth) ** 2 * gain * reporting[day]
            other += (effect * smooth * (1 - factor) * (1 - trust[then % 7])) ** 2 * rough

            newer, older = even[back - 1 if back else 1], even[back + 1]
            spike = max(even[back] - max(newer, older), min(newer, older) - even[back], 0.0)
            usual = 9 * (per_case + smooth * smooth * (gain * reporting[day] + 0.002))
            other += effect * effect * max(spike * spike - usual, 0.0)

            # Within a batch only the total is known, not how it leans.
            if 1.5 <= span[then] < math.inf:
                tilt += effect * smooth * (then - starts[then] - (span[then] - 1) / 2)
                if then == starts[then] or back == reach - 1:
                    other += tilt * tilt * (_SLOPE_ERROR**2 + bend * bend)
                    tilt = 0.0
        other += (_UNSEEN_ERROR * unseen / infectious) ** 2
        least = (1 + clustering[day]) / infected
        ratio[day] = infected / infectious
        variance[day] = max(as_reported, as_infected, least) + proportional + other
    return ratio, variance
