"""One extended Kalman filter for log infections and log R. docs/headline.md has the equations.

The state's last part holds log R of earlier days. Those values drive nothing, so they need no
covariance among themselves, and one pass gives each day's R as it was known on each later day.
"""

import math

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.headline.model import Constants, Variant
from site_builder.rt.headline.reports import HOLIDAY, LONGEST_BATCH, ORDINARY, Reports
from site_builder.rt.headline.timing import HALF_WEEK, Timing

# Places in the state. Infections and earlier values of R follow, each in a ring.
_R, _SLOPE, _ERROR, _NOWCAST, _SEASON, _HOLIDAY, _AFTER, _WEEKDAYS = range(8)
_INFECTIONS = _WEEKDAYS + 7

# The rows of the result. All but the first describe log R on the day that the headline speaks of.
FIT, MEAN, VARIANCE, WEEK_MEAN, REVISED_MEAN, REVISED_VARIANCE = range(6)

_LARGEST_LOG = 40.0  # of infections, either way; keeps absurd counts from overflowing
_LEAST_FACTOR = 0.02  # a weekday with less of the usual count is no noisier for it


@kernel
def run_filter(
    reports: Reports, timing: Timing, level: float, variant: Variant, model: Constants
) -> Floats:
    """Follow one run of reports, after a past with about ``level`` infections a day, or none."""
    size, ring, kept = reports.days.size, timing.infection_days, timing.r_days
    active = _INFECTIONS + ring
    mean, cov, past_variance = _prior(timing, level, model)
    gradient, shared = np.zeros(active), np.zeros(active + kept)
    # By days before today: the infections, their place in the state, and the imported ones.
    reach = max(timing.generation.size, timing.delay.size + LONGEST_BATCH, kept, ring + 1)
    infections = np.full(reach, math.exp(mean[_INFECTIONS]))
    places = _INFECTIONS + (-1 - ring - np.minimum(np.arange(reach), ring - 1)) % ring
    imported = np.full(reach, reports.usual_imported[0] if level else 0.0)
    any_imported = reports.imported.any() or reports.usual_imported.any()
    factors = np.ones(7)

    result = np.zeros((6, size))
    noise, learned, streak = model.first_noise, 0, 0
    for day in range(-ring, size):  # the days before the first give the past its own randomness
        today = max(day, 0)
        _drift(mean, cov, reports, day, noise, variant, model)
        newest = active + day % kept
        mean[newest], past_variance[day % kept] = mean[_R], cov[_R, _R]
        for row in range(active):
            cov[row, newest] = cov[row, _R]
        _infect(mean, cov, infections, places, imported, timing, variant, model, gradient, shared)
        imported[0] = reports.usual_imported[today]
        if day < 0:
            continue
        if any_imported and reports.days[day]:
            _correct_imports(mean, infections, places, imported, reports, day, timing)

        count = reports.local[day]
        if count >= 0:
            expected, by_noise, other = _expect(
                mean, infections, places, reports, day, timing, variant, model, factors, gradient
            )
            own = noise * by_noise + other
            variance = _project(cov, gradient, shared) + own
            surprise = math.log((count + 0.5) / (expected + 0.5))
            counting = 1 / math.sqrt((count + 0.5) * (expected + 0.5))
            squared = surprise**2 / (variance + counting)

            if reports.doubt[day] == 0 and reports.own_share[day] > 0.5:
                part = noise * (by_noise + variant.lasting * gradient[_ERROR] ** 2)
                gain = max(2.5 / (learned + 4), model.least_gain)
                gain *= min(1.5 * part / (variance + counting), 1.0)
                noise *= math.exp(gain * (min(squared, model.outlier) - 1))
                noise, learned = min(max(noise, model.least_noise), 1.0), learned + 1

            side = 0 if squared < model.jump_from else 1 if surprise > 0 else -1
            streak = streak + side if streak * side > 0 else side
            result[FIT, day] = _log_chance(
                count, expected, max(variance, surprise**2 / model.outlier - counting)
            )
            if abs(streak) > 1:
                lost = surprise if abs(streak) > 2 and squared > model.outlier else 0.0
                _allow_jump(cov, past_variance, places, day, timing, model.jump_sd, lost)
                variance = _project(cov, gradient, shared) + own
            variance = max(variance, surprise**2 / model.outlier - counting)
            _update(mean, cov, past_variance, shared, count, expected, variance)
            if squared > model.outlier and reports.days[day] == 1 and abs(streak) == 1:
                weekday = _WEEKDAYS + day % 7  # next week will tell whether it is a habit
                cov[weekday, weekday] += model.weekday_doubt * surprise**2
            _refresh(mean, infections, places, ring)
        _read(mean[active:], past_variance, day, timing.lag, day == size - 1, result)
    return result


@kernel
def _prior(timing: Timing, level: float, model: Constants) -> tuple[Floats, Floats, Floats]:
    """The state a ring of days before the first. An unknown R tilts the past's infections."""
    ring = timing.infection_days
    active = _INFECTIONS + ring
    mean, cov = np.zeros(active + timing.r_days), np.zeros((active, active + timing.r_days))
    mean[_HOLIDAY] = model.holiday_effect
    mean[_INFECTIONS:active] = math.log(max(level, model.background))
    tilt, common = np.zeros(active), np.zeros(active)
    tilt[_R] = 1.0
    for day in range(-2 * ring, -ring):
        if level:
            tilt[_INFECTIONS + day % ring] = (day + timing.lag) / timing.generation_mean
            common[_INFECTIONS + day % ring] = 1.0
    r_variance = model.first_r_sd**2 * min(max(timing.generation_mean / 5, 1.0), 4.0)
    for row in range(active):
        for column in range(active):
            cov[row, column] = r_variance * tilt[row] * tilt[column] + common[row] * common[column]
    cov[_NOWCAST, _NOWCAST] = 1.0
    cov[_HOLIDAY, _HOLIDAY], cov[_AFTER, _AFTER] = model.holiday_sd**2, model.after_sd**2
    for weekday in range(_WEEKDAYS, _INFECTIONS):
        cov[weekday, weekday] = model.weekday_variance
    return mean, cov, np.zeros(timing.r_days)


@kernel
def _fade(mean: Floats, cov: Floats, place: int, memory: float, added: float) -> None:
    mean[place] *= memory
    for column in range(cov.shape[1]):
        cov[place, column] *= memory
    for row in range(cov.shape[0]):
        cov[row, place] *= memory
    cov[place, place] += added


@kernel
def _drift(
    mean: Floats,
    cov: Floats,
    reports: Reports,
    day: int,
    noise: float,
    variant: Variant,
    model: Constants,
) -> None:
    """Move R and the habits of reporting on by a day."""
    mean[_R] = model.r_memory * mean[_R] + mean[_SLOPE]
    for column in range(cov.shape[1]):
        cov[_R, column] = model.r_memory * cov[_R, column] + cov[_SLOPE, column]
    for row in range(cov.shape[0]):
        cov[row, _R] = model.r_memory * cov[row, _R] + cov[row, _SLOPE]
    cov[_R, _R] += variant.step**2
    slope_step = model.slope_step * min(variant.step, model.slope_cap)
    _fade(mean, cov, _SLOPE, model.slope_memory, slope_step**2)
    if variant.lasting:
        fresh = variant.lasting * noise * (1 - model.error_memory**2)
        _fade(mean, cov, _ERROR, model.error_memory, fresh)
    if day < 0:
        return
    for weekday in range(_WEEKDAYS, _INFECTIONS):
        cov[weekday, weekday] += model.weekday_drift
    if reports.doubt[day]:
        _fade(mean, cov, _NOWCAST, model.nowcast_memory, 1 - model.nowcast_memory**2)
    if reports.kind[day] != ORDINARY and (day == 0 or reports.kind[day - 1] == ORDINARY):
        _fade(mean, cov, _SEASON, 0.0, model.season_sd**2)


@kernel
def _project(cov: Floats, gradient: Floats, shared: Floats) -> float:
    """The variance of a weighted sum of the state. ``shared`` gets its covariances."""
    for column in range(shared.size):
        shared[column] = 0.0
    for row in range(gradient.size):
        weight = gradient[row]
        if weight:
            for column in range(shared.size):
                shared[column] += weight * cov[row, column]
    variance = 0.0
    for row in range(gradient.size):
        variance += gradient[row] * shared[row]
    return max(variance, 0.0)


@kernel
def _infect(
    mean: Floats,
    cov: Floats,
    infections: Floats,
    places: Ints,
    imported: Floats,
    timing: Timing,
    variant: Variant,
    model: Constants,
    gradient: Floats,
    shared: Floats,
) -> None:
    """The renewal equation: today's infections take the place of the oldest in the state."""
    r, ring = math.exp(min(mean[_R], _LARGEST_LOG)), timing.infection_days
    gradient[:] = 0.0
    for lag in range(1, timing.generation.size):
        caused = r * timing.generation[lag]
        gradient[places[lag - 1]] += caused * infections[lag - 1]
        gradient[_R] += caused * (infections[lag - 1] + imported[lag - 1])
    expected = gradient[_R] + model.background
    for row in range(gradient.size):
        gradient[row] *= 1 / expected
    variance = _project(cov, gradient, shared)

    place = places[ring - 1]
    for lag in range(infections.size - 1, 0, -1):
        infections[lag], imported[lag] = infections[lag - 1], imported[lag - 1]
        places[lag] = places[min(lag, ring - 1) - 1]
    places[0], mean[place] = place, min(math.log(expected), _LARGEST_LOG)
    infections[0] = math.exp(mean[place])
    for column in range(shared.size):
        cov[place, column] = shared[column]
    for row in range(gradient.size):
        cov[row, place] = shared[row]
    cov[place, place] = variance + math.log1p(variant.clustering / (expected + model.few))


@kernel
def _correct_imports(
    mean: Floats,
    infections: Floats,
    places: Ints,
    imported: Floats,
    reports: Reports,
    day: int,
    timing: Timing,
) -> None:
    """Imported cases infect before they are reported. Put the report in place of the guess."""
    days, generation = reports.days[day], timing.generation
    change = np.zeros(timing.lag + days)
    for lag in range(change.size - 1, -1, -1):
        if lag < timing.infection_days:
            pressure = 0.0
            for older in range(lag + 1, min(change.size, lag + generation.size)):
                pressure += generation[older - lag] * change[older]
            log_r = mean[mean.size - timing.r_days + (day - lag) % timing.r_days]
            caused = pressure * math.exp(min(log_r, _LARGEST_LOG))
            change[lag] = min(max(caused, -0.9 * infections[lag]), math.exp(_LARGEST_LOG))
            infections[lag] += change[lag]
            mean[places[lag]] = math.log(infections[lag])
        if lag >= timing.lag:
            change[lag] += reports.imported[day] / days - imported[lag]
            imported[lag] = reports.imported[day] / days


@kernel
def _expect(
    mean: Floats,
    infections: Floats,
    places: Ints,
    reports: Reports,
    day: int,
    timing: Timing,
    variant: Variant,
    model: Constants,
    factors: Floats,
    gradient: Floats,
) -> tuple[float, float, float]:
    """The report's expected count, with the gradient of its log.

    Also the variance that is the report's own: per unit of the learned noise, and apart from it.
    """
    days, own_share, doubt = reports.days[day], reports.own_share[day], reports.doubt[day]
    usual = 0.0
    for weekday in range(7):
        factors[weekday] = math.exp(min(max(mean[_WEEKDAYS + weekday], -12.0), 12.0))
        usual += factors[weekday] / 7
    gradient[:] = 0.0
    total, by_noise, other = 0.0, 0.0, 0.0
    for back in range(days):
        weekday, kind = (day - back) % 7, reports.kind[day - back]
        factor = factors[weekday] / usual
        if own_share < 1:
            factor **= own_share
        unevenness = (1 + 1 / max(factor, _LEAST_FACTOR)) / 2
        effect = _HOLIDAY if kind == HOLIDAY else _AFTER
        if kind != ORDINARY:
            factor *= math.exp(min(max(mean[effect] + mean[_SEASON], -12.0), 12.0))
        due = 0.0
        for lag in range(timing.delay.size):
            part = factor * timing.delay[lag] * infections[back + lag]
            gradient[places[back + lag]] += part
            due += part
        total += due
        by_noise += due**2 * unevenness
        gradient[_WEEKDAYS + weekday] += due * own_share
        if kind != ORDINARY:
            gradient[effect] += due
            gradient[_SEASON] += due
            other += (due * (model.holiday_noise if kind == HOLIDAY else model.after_noise)) ** 2
    for row in range(gradient.size):
        gradient[row] *= 1 / total
    for weekday in range(7):
        gradient[_WEEKDAYS + weekday] -= own_share * factors[weekday] / (7 * usual)
    # A total averages the lasting error, of which the state holds only the last day's.
    gradient[_ERROR] = 1 / math.sqrt(1 + (days - 1) * (1 - model.error_memory) / 2.5)
    gradient[_NOWCAST] = doubt * math.sqrt(1 - model.nowcast_own)
    errors = gradient[_ERROR] * mean[_ERROR] + gradient[_NOWCAST] * mean[_NOWCAST]
    return (
        total * math.exp(min(max(errors, -12.0), 12.0)),
        (1 - variant.lasting) * by_noise / total**2,
        other / total**2 + model.nowcast_own * doubt**2,
    )


@kernel
def _log_chance(count: float, expected: float, variance: float) -> float:
    """The negative binomial's log probability, without the term that all filters share."""
    shape, scale = 1 / variance + 0.5, variance * expected
    return (
        math.lgamma(shape + count)
        - math.lgamma(shape)
        - shape * math.log1p(scale)
        - count * math.log1p(1 / scale)
    )


@kernel
def _allow_jump(
    cov: Floats,
    past_variance: Floats,
    places: Ints,
    day: int,
    timing: Timing,
    r_sd: float,
    level_sd: float,
) -> None:
    """Surprises on one side mean that R has jumped a delay ago, or else the level of reporting."""
    active = cov.shape[0]
    jump, level = np.zeros(cov.shape[1]), np.zeros(cov.shape[1])
    jump[_R], level[_INFECTIONS:active] = r_sd, level_sd
    for lag in range(timing.lag + 2):
        jump[places[lag]] = r_sd * (1 + (timing.lag + 1 - lag) / timing.generation_mean)
        jump[active + (day - lag) % timing.r_days] = r_sd
        past_variance[(day - lag) % timing.r_days] += r_sd**2
    for row in range(active):
        for column in range(cov.shape[1]):
            cov[row, column] += jump[row] * jump[column] + level[row] * level[column]


@kernel
def _update(
    mean: Floats,
    cov: Floats,
    past_variance: Floats,
    shared: Floats,
    count: float,
    expected: float,
    variance: float,
) -> None:
    """A Poisson count updates a gamma for its mean, and the state follows linearly."""
    ratio = (1 + variance * count) / (1 + variance * expected)
    shift = math.log(ratio) / variance
    shrink = 1 / (variance + 1 / (expected * ratio))
    active = cov.shape[0]
    for column in range(shared.size):
        mean[column] += shift * shared[column]
    for row in range(active):
        weight = shrink * shared[row]
        if weight:
            for column in range(shared.size):
                cov[row, column] -= weight * shared[column]
    for past in range(past_variance.size):
        past_variance[past] -= shrink * shared[active + past] ** 2


@kernel
def _refresh(mean: Floats, infections: Floats, places: Ints, ring: int) -> None:
    """Infections that have left the state move in step with the oldest that is still in it."""
    oldest = infections[ring - 1]
    for lag in range(ring):
        mean[places[lag]] = min(max(mean[places[lag]], -_LARGEST_LOG), _LARGEST_LOG)
        infections[lag] = math.exp(mean[places[lag]])
    change = infections[ring - 1] / oldest
    for lag in range(ring, infections.size):
        infections[lag] *= change


@kernel
def _read(past: Floats, variance: Floats, day: int, lag: int, last: bool, result: Floats) -> None:
    """Note today's reading, and the revised one of each day that is about to be forgotten."""
    kept = past.size
    place = (day - lag - HALF_WEEK) % kept
    result[MEAN, day], result[VARIANCE, day] = past[place], variance[place]
    for back in range(7):
        result[WEEK_MEAN, day] += past[(day - lag - back) % kept] / 7
    oldest = day - (kept - 1 - lag - HALF_WEEK)
    for row in range(max(oldest, 0), (day if last else oldest) + 1):
        place = (row - lag - HALF_WEEK) % kept
        result[REVISED_MEAN, row], result[REVISED_VARIANCE, row] = past[place], variance[place]
