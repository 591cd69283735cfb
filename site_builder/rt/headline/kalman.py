"""One extended Kalman filter for log infections and log R. docs/headline.md has the equations.

The state's last part holds the mean log R of the weeks that end on recent days. Those drive
nothing, so they need no covariance among themselves, and one pass gives each as it was known on
each later day.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numba import njit

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel
from site_builder.rt.headline.model import Constants, Variant
from site_builder.rt.headline.reports import HOLIDAY, LONGEST_BATCH, ORDINARY, Reports
from site_builder.rt.headline.timing import Timing

# Places in the state. The infections and the weeks follow, each in a ring.
_R, _SLOPE, _ERROR, _NOWCAST, _BREAK, _HOLIDAY, _AFTER, _WEEKDAYS = range(8)
_INFECTIONS = _WEEKDAYS + 7

# The rows of the result: each report's log likelihood, then the two readings of log R.
FIT, MEAN, VARIANCE, REVISED_MEAN, REVISED_VARIANCE = range(5)

_LARGEST_LOG = 40.0  # keeps absurd counts from overflowing
_MOST_APART = 3.0  # a variance of log infections, beyond which a second-order term is no guide
_LEAST_FACTOR = 0.02  # a weekday with less of the usual count is no noisier for it
_UNREAD_WEEKS = 8  # in the ring: six that are not complete, and two that a reading looks back on

_Function = TypeVar("_Function", bound=Callable[..., object])


def _step(function: _Function) -> _Function:
    """A kernel that is compiled into its caller, which saves a third of the filter's time."""
    return cast(_Function, njit(error_model="numpy", forceinline=True)(function))


class _State(NamedTuple):
    mean: Floats
    cov: Floats  # has no rows for the weeks
    week_variance: Floats
    # By days before today. Infections too old for the state have the place of its oldest.
    infections: Floats
    places: Ints
    imported: Floats
    # Room for the gradient of a function of the state, and its covariance with the state.
    gradient: Floats
    shared: Floats
    factors: Floats


@kernel
def run_filter(
    reports: Reports, timing: Timing, level: float, variant: Variant, model: Constants
) -> Floats:
    """Follow one outbreak, after a past with about ``level`` infections a day, or with none."""
    state = _prior(timing, level, reports.usual_imported[0] if level else 0.0, model)
    any_imported = reports.imported.any() or reports.usual_imported.any()
    same_day = (timing.delay**2).sum()  # how much of the chance in infections one report shows
    noise, clustering, learned, streak, length = model.first_noise, variant.clustering, 0, 0, 1
    sides = np.zeros(7)  # of each weekday's last surprise, if it was large
    result = np.zeros((5, reports.days.size))
    # The days before the first give the past its own randomness.
    for day in range(-timing.infection_days, reports.days.size):
        _drift(state, noise, variant, model)
        _add_to_weeks(state, day)
        chance = _infect(state, timing, clustering, model)
        state.imported[0] = reports.usual_imported[max(day, 0)]
        if day < 0:
            continue
        _follow_calendar(state, reports, day, model)
        if any_imported and reports.days[day]:
            _correct_imports(state, reports.imported[day], reports.days[day], timing)

        count = reports.local[day]
        if count >= 0:
            expected, by_noise, own = _expect(state, reports, day, timing, model)
            own += noise * (1 - variant.lasting) * by_noise
            expected *= _sum_infections(state)
            variance = _add_terms(state, 0, _INFECTIONS) + own
            surprise = math.log((count + 0.5) / (expected + 0.5))
            counting = 1 / math.sqrt((count + 0.5) * (expected + 0.5))
            squared = surprise**2 / (variance + counting)
            least = surprise**2 / model.outlier - counting  # the variance that tames an outlier
            fit = _log_chance(count, expected, max(variance, least))
            result[FIT, day + 1 - reports.rows[day]] = fit

            side = 0 if squared < model.jump_from else 1 if surprise > 0 else -1
            plain = reports.days[day] == 1 and reports.kind[day] == ORDINARY
            habit, sides[day % 7] = plain and side * sides[day % 7] > 0, side if plain else 0
            if habit:
                variance += _allow_habit(state, day % 7, surprise)
                side = 0
            elif reports.doubt[day] == 0 and reports.own_share[day] > 0.5:
                gain = max(model.first_gain / (learned + 4), model.least_gain)
                step = min(gain * (min(squared, model.outlier) - 1), model.largest_step)
                learned += 1
                by_noise += variant.lasting * (state.gradient[_ERROR] ** 2 - by_noise)
                share = model.noise_gain * noise * by_noise / (variance + counting)
                noise = _nudge(noise, step, share, model.least_noise, model.most_noise)
                share = model.clustering_gain * chance * same_day / reports.days[day]
                fewest = model.least_clustering * variant.clustering
                share /= variance + counting
                clustering = _nudge(clustering, step, share, fewest, model.most_clustering)

            if reports.days[day] >= 7 and count == 0:
                side *= 3  # an empty week need not wait for two more
            streak = streak + side if streak * side > 0 else side
            if abs(streak) > 1:
                lost = abs(surprise) if abs(streak) > 2 and squared > model.outlier else 0.0
                r_sd = min(max(lost / 2, model.jump_sd), model.widest_jump_sd)
                level_sd = max(lost - model.level_from, 0.0) if count else 0.0
                variance = _allow_jump(state, day, timing, r_sd, level_sd) + own
            _update(state, count, expected, max(variance, least))
            _refresh(state)
        length = reports.days[day] or length + 1
        # The delay, a batch and days without a report hide when R changed.
        hidden = math.sqrt(timing.delay_sd**2 + (length**2 - 1) / 12)
        blur = min(model.least_blur + model.blur * hidden, model.most_blur)
        _read(state, day, reports.rows[day], blur, timing, model, result)
    return result


@kernel
def _prior(timing: Timing, level: float, imported: float, model: Constants) -> _State:
    """The state a ring of days before the first. An unknown R tilts the past's infections."""
    ring, weeks = timing.infection_days, timing.lag + timing.revised_days + _UNREAD_WEEKS + 1
    active = _INFECTIONS + ring
    mean, cov = np.zeros(active + weeks), np.zeros((active, active + weeks))
    past = max(level, model.background)
    mean[_HOLIDAY], mean[_INFECTIONS:active] = model.holiday_effect, math.log(past)
    tilt, common = np.zeros(active), np.zeros(active)
    tilt[_R] = 1.0
    for lag in range(ring if level else 0):
        tilt[_INFECTIONS + lag] = (timing.lag - ring - 1 - lag) / timing.generation_mean
        common[_INFECTIONS + lag] = 1.0
    # The same growth takes a higher R where generations are longer.
    r_variance = model.first_r_sd**2 * min(max(timing.generation_mean / 5, 1.0), 4.0)
    for row in range(active):
        for column in range(active):
            cov[row, column] = r_variance * tilt[row] * tilt[column] + common[row] * common[column]
    cov[_NOWCAST, _NOWCAST] = 1.0
    cov[_HOLIDAY, _HOLIDAY] = model.holiday_effect_sd**2
    cov[_AFTER, _AFTER] = model.after_effect_sd**2
    for weekday in range(_WEEKDAYS, _INFECTIONS):
        cov[weekday, weekday] = model.weekday_sd**2
    reach = max(timing.generation.size, timing.delay.size + LONGEST_BATCH, ring)
    return _State(
        mean,
        cov,
        np.zeros(weeks),
        np.full(reach, past),
        _INFECTIONS + np.minimum(np.arange(reach), ring - 1),
        np.full(reach, imported),
        np.zeros(active),
        np.zeros(active + weeks),
        np.ones(7),
    )


@_step
def _bounded_exp(log: float) -> float:
    return math.exp(min(max(log, -_LARGEST_LOG), _LARGEST_LOG))


@_step
def _nudge(value: float, step: float, share: float, least: float, most: float) -> float:
    return min(max(value * math.exp(step * min(share, 1.0)), least), most)


@_step
def _fade(mean: Floats, cov: Floats, place: int, memory: float, added: float) -> None:
    mean[place] *= memory
    for column in range(cov.shape[1]):
        cov[place, column] *= memory
    for row in range(cov.shape[0]):
        cov[row, place] *= memory
    cov[place, place] += added


@_step
def _drift(state: _State, noise: float, variant: Variant, model: Constants) -> None:
    """Move R, its slope and the lasting error on by a day."""
    mean, cov = state.mean, state.cov
    mean[_R] = max(model.r_memory * mean[_R] + mean[_SLOPE], model.lowest_log_r)
    for column in range(cov.shape[1]):
        cov[_R, column] = model.r_memory * cov[_R, column] + cov[_SLOPE, column]
    for row in range(cov.shape[0]):
        cov[row, _R] = model.r_memory * cov[row, _R] + cov[row, _SLOPE]
    cov[_R, _R] += variant.step**2
    slope_step = model.slope_step * min(variant.step, model.widest_step_for_slope)
    _fade(mean, cov, _SLOPE, model.slope_memory, slope_step**2)
    if variant.lasting:
        fresh = variant.lasting * noise * (1 - model.error_memory**2)
        _fade(mean, cov, _ERROR, model.error_memory, fresh)


@_step
def _follow_calendar(state: _State, reports: Reports, day: int, model: Constants) -> None:
    """Move the weekdays, the nowcast's error and the level of a holiday break on by a day."""
    mean, cov = state.mean, state.cov
    for weekday in range(_WEEKDAYS, _INFECTIONS):
        cov[weekday, weekday] += model.weekday_step**2
    if reports.doubt[day]:
        _fade(mean, cov, _NOWCAST, model.nowcast_memory, 1 - model.nowcast_memory**2)
    if reports.kind[day] == HOLIDAY:
        if day == 0 or reports.kind[day - 1] == ORDINARY:
            _fade(mean, cov, _BREAK, 0.0, model.break_sd**2)
        else:
            cov[_BREAK, _BREAK] += model.break_step**2


@_step
def _add_to_weeks(state: _State, day: int) -> None:
    """Today's log R is part of the seven weeks that end today or later, of which one is new."""
    mean, cov, variance = state.mean, state.cov, state.week_variance
    active, week = cov.shape[0], day % variance.size
    for ahead in range(7):
        place = active + week
        if ahead == 6:
            mean[place], variance[week] = 0.0, 0.0
            cov[:, place] = 0.0
        mean[place] += mean[_R] / 7
        variance[week] += (2 * cov[_R, place] + cov[_R, _R] / 7) / 7
        for row in range(active):
            cov[row, place] += cov[_R, row] * (1 / 7)
        week = week + 1 if week + 1 < variance.size else 0


@kernel
def _add_terms(state: _State, first: int, stop: int) -> float:
    """Add some terms of the gradient's sum to ``shared``, where all later ones must be already.

    Returns the variance of those terms and the later ones together.
    """
    cov, gradient, shared = state.cov, state.gradient, state.shared
    singly = stop - (stop - first) % 4
    for row in range(first, singly, 4):  # four rows at once save a quarter of the time
        a, b, c, d = gradient[row], gradient[row + 1], gradient[row + 2], gradient[row + 3]
        for column in range(shared.size):
            upper = a * cov[row, column] + b * cov[row + 1, column]
            shared[column] += upper + (c * cov[row + 2, column] + d * cov[row + 3, column])
    for row in range(singly, stop):
        a = gradient[row]
        for column in range(shared.size):
            shared[column] += a * cov[row, column]
    variance = 0.0
    for row in range(first, gradient.size):
        variance += gradient[row] * shared[row]
    return max(variance, 0.0)


@_step
def _sum_infections(state: _State) -> float:
    """Start ``shared`` for the log of a sum of infections, whose shares are the gradient.

    Returns a factor for the sum. Days that vary apart add up to more than their mean logs suggest,
    and without it R is too low in small outbreaks.
    """
    state.shared[:] = 0.0
    apart = -_add_terms(state, _INFECTIONS, state.gradient.size)
    for row in range(_INFECTIONS, state.gradient.size):
        apart += state.gradient[row] * state.cov[row, row]
    return math.exp(min(apart, _MOST_APART) / 2)


@_step
def _infect(state: _State, timing: Timing, clustering: float, model: Constants) -> float:
    """The renewal equation: today's infections take the place of the oldest in the state.

    Returns the variance that chance adds to their log.
    """
    mean, cov, _, infections, places, imported, gradient, shared, _ = state
    gradient[:] = 0.0
    local, abroad = 0.0, 0.0
    for lag in range(timing.generation.size - 1):
        part = timing.generation[lag + 1] * infections[lag]
        gradient[places[lag]] += part
        local += part
        abroad += timing.generation[lag + 1] * imported[lag]
    for row in range(_INFECTIONS, gradient.size):
        gradient[row] *= 1 / local
    r, local = _bounded_exp(mean[_R]), local * _sum_infections(state)
    expected = r * (local + abroad) + model.background
    for column in range(shared.size):
        shared[column] *= r * local / expected
    for row in range(_INFECTIONS, gradient.size):
        gradient[row] *= r * local / expected
    gradient[_R] = 1 - model.background / expected
    variance = _add_terms(state, _R, _R + 1)
    chance = math.log1p(clustering / (expected + model.few))

    oldest = timing.infection_days - 1
    place = places[oldest]
    for lag in range(infections.size - 1, 0, -1):
        infections[lag], imported[lag] = infections[lag - 1], imported[lag - 1]
        places[lag] = places[min(lag, oldest) - 1]
    places[0], mean[place] = place, math.log(expected) - chance / 2
    infections[0] = _bounded_exp(mean[place])
    for column in range(shared.size):
        cov[place, column] = shared[column]
    for row in range(gradient.size):
        cov[row, place] = shared[row]
    cov[place, place] = variance + chance
    return chance


@kernel
def _correct_imports(state: _State, total: float, days: int, timing: Timing) -> None:
    """Imported cases infect before they are reported. Put the report in place of the guess."""
    mean, generation = state.mean, timing.generation
    change = np.zeros(timing.lag + days)
    for lag in range(change.size - 1, -1, -1):
        if lag < timing.infection_days:
            caused, place = 0.0, state.places[lag]
            for older in range(lag + 1, min(change.size, lag + generation.size)):
                caused += generation[older - lag] * change[older]
            before = _bounded_exp(mean[place] + min(state.cov[place, place], _MOST_APART) / 2)
            growth = min(max(_bounded_exp(mean[_R]) * caused / before, -0.9), 1e12)
            change[lag] = growth * before
            mean[place] += math.log1p(growth)
            state.infections[lag] = _bounded_exp(mean[place])
        if lag >= timing.lag:
            change[lag] += total / days - state.imported[lag]
            state.imported[lag] = total / days


@_step
def _expect(
    state: _State, reports: Reports, day: int, timing: Timing, model: Constants
) -> tuple[float, float, float]:
    """The report's expected count; the gradient becomes that of its log.

    Also the variance that is the report's own: for each unit of daily noise, and apart from that.
    """
    mean, _, _, infections, places, _, gradient, _, factors = state
    days, own_share, doubt = reports.days[day], reports.own_share[day], reports.doubt[day]
    usual = 0.0
    for weekday in range(7):
        factors[weekday] = _bounded_exp(mean[_WEEKDAYS + weekday])
        usual += factors[weekday] / 7
    gradient[:] = 0.0
    total, by_noise, by_holidays = 0.0, 0.0, 0.0
    for back in range(days):
        weekday, kind = (day - back) % 7, reports.kind[day - back]
        factor = factors[weekday] / usual
        if own_share < 1:
            factor **= own_share
        unevenness = (1 + 1 / max(factor, _LEAST_FACTOR)) / 2
        effect = _HOLIDAY if kind == HOLIDAY else _AFTER
        if kind != ORDINARY:
            factor *= _bounded_exp(mean[effect] + mean[_BREAK])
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
            gradient[_BREAK] += due
            by_holidays += (due * (model.holiday_sd if kind == HOLIDAY else model.after_sd)) ** 2
    for row in range(gradient.size):
        gradient[row] *= 1 / total
    for weekday in range(7):
        gradient[_WEEKDAYS + weekday] -= own_share * factors[weekday] / (7 * usual)
    # The state has only the last day's lasting error. This gives it about the sd of their mean.
    gradient[_ERROR] = 1 / math.sqrt(1 + (days - 1) * (1 - model.error_memory) / 2.5)
    gradient[_NOWCAST] = doubt * math.sqrt(1 - model.nowcast_own)
    errors = gradient[_ERROR] * mean[_ERROR] + gradient[_NOWCAST] * mean[_NOWCAST]
    own = by_holidays / total**2 + model.nowcast_own * doubt**2
    return total * _bounded_exp(errors), by_noise / total**2, own


@_step
def _log_chance(count: float, expected: float, variance: float) -> float:
    """The negative binomial's log probability, without the term that all filters share."""
    shape, scale = 1 / variance + 0.5, variance * expected
    ways = math.lgamma(shape + count) - math.lgamma(shape)
    return ways - shape * math.log1p(scale) - count * math.log1p(1 / scale)


@kernel
def _allow_habit(state: _State, weekday: int, surprise: float) -> float:
    """The same surprise as a week ago is the weekday's. Returns what that adds to the variance."""
    place = _WEEKDAYS + weekday
    state.cov[place, place] += surprise**2
    state.shared[place] += surprise**2 * state.gradient[place]
    return float((surprise * state.gradient[place]) ** 2)


@kernel
def _allow_jump(state: _State, day: int, timing: Timing, r_sd: float, level_sd: float) -> float:
    """Surprises on one side mean that R has jumped a delay ago, or else the level of reporting.

    Returns the expected count's new variance.
    """
    cov, variance = state.cov, state.week_variance
    active = cov.shape[0]
    jump, level = np.zeros(cov.shape[1]), np.zeros(cov.shape[1])
    jump[_R], level[_INFECTIONS:active] = r_sd, level_sd
    for lag in range(timing.lag + 2):
        jump[state.places[lag]] = r_sd * (1 + (timing.lag + 1 - lag) / timing.generation_mean)
        for ahead in range(7):
            jump[active + (day - lag + ahead) % variance.size] += r_sd / 7
    for week in range(variance.size):
        variance[week] += jump[active + week] ** 2
    for row in range(active):
        for column in range(cov.shape[1]):
            cov[row, column] += jump[row] * jump[column] + level[row] * level[column]
    state.shared[:] = 0.0
    return _add_terms(state, 0, active)


@_step
def _update(state: _State, count: float, expected: float, variance: float) -> None:
    """A Poisson count updates a gamma for its mean, and the state follows linearly."""
    mean, cov, shared = state.mean, state.cov, state.shared
    ratio = (1 + variance * count) / (1 + variance * expected)
    shift, shrink = math.log(ratio) / variance, 1 / (variance + 1 / (expected * ratio))
    for column in range(shared.size):
        mean[column] += shift * shared[column]
    for row in range(cov.shape[0]):
        weight = shrink * shared[row]
        if weight:
            for column in range(shared.size):
                cov[row, column] -= weight * shared[column]
    for week in range(state.week_variance.size):
        state.week_variance[week] -= shrink * shared[cov.shape[0] + week] ** 2


@_step
def _refresh(state: _State) -> None:
    """Infections that have left the state move in step with the oldest that is still in it."""
    infections, ring = state.infections, state.gradient.size - _INFECTIONS
    oldest = infections[ring - 1]
    for lag in range(ring):
        infections[lag] = _bounded_exp(state.mean[state.places[lag]])
    change = infections[ring - 1] / oldest
    for lag in range(ring, infections.size):
        infections[lag] = min(infections[lag] * change, 1e18)


@_step
def _read(
    state: _State,
    day: int,
    rows: int,
    blur: float,
    timing: Timing,
    model: Constants,
    result: Floats,
) -> None:
    """Note the reading of the last ``rows`` days, and revise the week that is next forgotten."""
    for row in range(day + 1 - rows, day + 1):
        result[MEAN, row], result[VARIANCE, row] = _reading(state, row - timing.lag, blur)
    oldest = day - timing.revised_days
    for row in range(max(oldest, 0), (day if day == result.shape[1] - 1 else oldest) + 1):
        revised = _reading(state, row - timing.lag, model.revised_blur)
        result[REVISED_MEAN, row], result[REVISED_VARIANCE, row] = revised


@_step
def _reading(state: _State, end: int, blur: float) -> tuple[float, float]:
    """A week's mean log R. The faster it changes, the further off its middle day's may be."""
    active, variance = state.gradient.size, state.week_variance
    week, earlier = end % variance.size, (end - 2) % variance.size
    change = (state.mean[active + week] - state.mean[active + earlier]) / 2
    return state.mean[active + week], max(variance[week], 0.0) + (blur * change) ** 2
