"""The headline's filter as the textbook has it: one growing state, and numerical derivatives.

The state keeps every day's log infections and log R, so nothing is cut off or kept in a ring.
It knows no outliers or imported cases.
"""

import numpy as np
from scipy.stats import nbinom

from site_builder.rt.headline.reports import HOLIDAY, ORDINARY

R, SLOPE, ERROR, NOWCAST, BREAK, ON_HOLIDAY, AFTER = range(7)
WEEKDAYS = slice(7, 14)


def derivative(function, at):
    """By a complex step, which is exact to rounding."""
    return function(at[:, None] + 1e-30j * np.eye(at.size)).imag / 1e-30


class Dense:
    def __init__(self, timing, level, variant, model):
        self.timing, self.variant, self.model = timing, variant, model
        self.noise, self.clustering, self.learned = model.first_noise, variant.clustering, 0
        ring = timing.infection_days
        self.infections, self.log_r = list(range(14, 14 + ring)), []  # places, the newest first
        self.mean = np.r_[np.zeros(14), np.full(ring, np.log(level))]
        self.mean[ON_HOLIDAY] = model.holiday_effect
        days = timing.lag - ring - 1 - np.arange(ring)
        tilt = np.r_[1, np.zeros(13), days / timing.generation_mean]
        common = np.r_[np.zeros(14), np.ones(ring)]
        sds = [0, 0, 0, 1, 0, model.holiday_effect_sd, model.after_effect_sd]
        own = np.r_[sds, np.full(7, model.weekday_sd), np.zeros(ring)] ** 2
        self.cov = model.first_r_sd**2 * np.outer(tilt, tilt) + np.outer(common, common)
        self.cov += np.diag(own)

    def move(self, place, terms, variance):
        matrix = np.eye(self.mean.size)
        matrix[place] = 0
        matrix[place, list(terms)] = list(terms.values())
        self.mean, self.cov = matrix @ self.mean, matrix @ self.cov @ matrix.T
        self.cov[place, place] += variance

    def append(self, value, gradient, variance):
        matrix = np.vstack((np.eye(self.mean.size), gradient))
        self.mean, self.cov = np.append(self.mean, value), matrix @ self.cov @ matrix.T
        self.cov[-1, -1] += variance
        return self.mean.size - 1

    def total(self, state, weights, back=0):
        return weights @ np.exp(state[self.infections[back : back + weights.size]])

    def second_order(self, log_sum):
        shares = derivative(log_sum, self.mean)
        shares[:14] = 0
        return np.exp((shares @ np.diag(self.cov) - shares @ self.cov @ shares) / 2)

    def infect(self):
        model, variant, weights = self.model, self.variant, self.timing.generation[1:]
        self.move(R, {R: model.r_memory, SLOPE: 1}, variant.step**2)
        slope_step = model.slope_step * min(variant.step, model.widest_step_for_slope)
        self.move(SLOPE, {SLOPE: model.slope_memory}, slope_step**2)
        fresh = variant.lasting * self.noise * (1 - model.error_memory**2)
        self.move(ERROR, {ERROR: model.error_memory}, fresh)
        self.log_r.insert(0, self.append(self.mean[R], np.eye(self.mean.size)[R], 0))
        factor = self.second_order(lambda state: np.log(self.total(state, weights)))

        def log_new(state):
            return np.log(np.exp(state[R]) * factor * self.total(state, weights) + model.background)

        expected = log_new(self.mean)
        self.chance = np.log1p(self.clustering / (np.exp(expected) + model.few))
        gradient = derivative(log_new, self.mean)
        self.infections.insert(0, self.append(expected - self.chance / 2, gradient, self.chance))

    def follow_calendar(self, reports, day):
        model = self.model
        self.cov[WEEKDAYS, WEEKDAYS] += model.weekday_step**2 * np.eye(7)
        if reports.doubt[day]:
            self.move(NOWCAST, {NOWCAST: model.nowcast_memory}, 1 - model.nowcast_memory**2)
        if reports.kind[day] == HOLIDAY:
            goes_on = reports.kind[day - 1] != ORDINARY
            self.move(
                BREAK, {BREAK: goes_on}, (model.break_step if goes_on else model.break_sd) ** 2
            )

    def observe(self, reports, day):
        """Returns the log probability of the count."""
        model, lasting = self.model, self.variant.lasting
        count, length, doubt = reports.local[day], reports.days[day], reports.doubt[day]
        days = day - np.arange(length)
        kinds = reports.kind[days]

        def factors(state):
            return np.exp(state[WEEKDAYS])[days % 7] / np.exp(state[WEEKDAYS]).mean(axis=0)

        def due(state):
            effects = [(k != ORDINARY) * (state[ON_HOLIDAY + k - 1] + state[BREAK]) for k in kinds]
            infected = [self.total(state, self.timing.delay, back) for back in range(length)]
            return factors(state) * np.exp(effects) * np.array(infected)

        of_error = (1 + (length - 1) * (1 - model.error_memory) / 2.5) ** -0.5

        def log_due(state):
            nowcast = doubt * np.sqrt(1 - model.nowcast_own) * state[NOWCAST]
            return np.log(due(state).sum(axis=0)) + of_error * state[ERROR] + nowcast

        expected = np.exp(log_due(self.mean)) * self.second_order(log_due)
        gradient, shares = derivative(log_due, self.mean), due(self.mean) / due(self.mean).sum()
        daily = (1 - lasting) * self.noise * shares**2 @ ((1 + 1 / factors(self.mean)) / 2)
        holidays = shares**2 @ np.array([0, model.holiday_sd, model.after_sd])[kinds] ** 2
        variance = gradient @ self.cov @ gradient + daily + holidays + model.nowcast_own * doubt**2
        if not doubt:
            self.learn(
                count, expected, variance, daily + lasting * self.noise * of_error**2, length
            )

        posterior = expected * (1 + variance * count) / (1 + variance * expected)
        gain = self.cov @ gradient / variance
        self.mean = self.mean + gain * np.log(posterior / expected)
        self.cov = self.cov - np.outer(gain, gain) * (variance - 1 / (1 / variance + posterior))
        return nbinom.logpmf(count, 1 / variance + 0.5, 1 / (1 + variance * expected))

    def learn(self, count, expected, variance, by_noise, length):
        model = self.model
        variance += ((count + 0.5) * (expected + 0.5)) ** -0.5
        squared = np.log((count + 0.5) / (expected + 0.5)) ** 2 / variance
        gain = max(model.first_gain / (self.learned + 4), model.least_gain)
        step, self.learned = min(gain * (squared - 1), model.largest_step), self.learned + 1
        self.noise *= np.exp(step * min(model.noise_gain * by_noise / variance, 1))
        by_chance = self.chance * (self.timing.delay**2).sum() / length
        self.clustering *= np.exp(step * min(model.clustering_gain * by_chance / variance, 1))
        self.clustering = max(self.clustering, model.least_clustering * self.variant.clustering)

    def reading(self, days_back, blur):
        """The mean and variance for the week that ended ``days_back`` days and the delay ago."""
        week, earlier = np.zeros((2, self.mean.size))
        end = days_back + self.timing.lag
        week[self.log_r[end : end + 7]], earlier[self.log_r[end + 2 : end + 9]] = 1 / 7, 1 / 7
        change = (week - earlier) @ self.mean / 2
        return week @ self.mean, week @ self.cov @ week + (blur * change) ** 2
