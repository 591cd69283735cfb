"""Simulated outbreaks, and the reporting faults to plant in them."""

import numpy as np

from site_builder.cleaning import Repair
from site_builder.rt.generation_time import generation_time
from site_builder.simulate.renewal import changing_r, report, simulate

HOTZ = generation_time("hotz")
FLAT = (1.0,) * 7
ORDINARY = (0.8, 1.2, 1.25, 1.2, 1.1, 0.85, 0.6)
STRONG = (1.3, 1.6, 1.4, 1.2, 1.0, 0.35, 0.15)


def outbreaks(runs, level=400, weekdays=ORDINARY, noise=0.05, k=np.inf, days=200, seed=0):
    """Counts that swing gently around ``level``, a row per run."""
    rng = np.random.default_rng(seed)
    r = 1 + 0.15 * np.sin(np.arange(days) / 16 + rng.uniform(0, 7, (runs, 1)))
    infections = simulate(r, HOTZ, level, rng, k).infections
    return report(
        infections * (level / infections.mean(axis=1, keepdims=True)), rng, weekdays, noise
    )


def waves(runs, level, weekdays, noise, k, days=200, seed=0):
    """Counts whose R changes suddenly every few weeks."""
    rng = np.random.default_rng(seed)
    infections = simulate(changing_r(runs, days, HOTZ, rng), HOTZ, level, rng, k).infections
    return report(infections, rng, weekdays, noise)


def added(cases, changes):
    reported = cases.copy()
    for day, change in changes.items():
        reported[day] += change
    return reported


def replaced(cases, first, days, value):
    reported = cases.copy()
    reported[first : first + days] = value
    return reported


def held_back(cases, days, trickle=0.0):
    """All but a share of the cases of ``days`` come with the next day that is not among them."""
    reported = cases.copy()
    held = 0.0
    for day in range(cases.size):
        if day in days:
            reported[day] = round(cases[day] * trickle)
            held += cases[day] - reported[day]
        else:
            reported[day] += held
            held = 0.0
    return reported


def rhythm(cases, first, report_days, trickle=0.0, stop=None, period=7):
    """From ``first``, reports come only so many days into each period."""
    days = range(first, stop or cases.size)
    return held_back(cases, {d for d in days if (d - first) % period not in report_days}, trickle)


def split_batch(cases, first):
    reported = rhythm(cases, first, {6})
    late = reported[first + 20] // 3
    return added(reported, {first + 20: -late, first + 21: late})


def blank_for_zero(reported):
    return np.where(reported == 0, np.nan, reported)


# name: (plant it in a series from a day on, how far cori may then be from its clean value)
FAULTS = {
    "bounce up": (lambda x, t: added(x, {t: 50_000, t + 1: -50_000}), 0.12),
    "bounce down": (lambda x, t: added(x, {t: -50_000, t + 1: 50_000}), 0.12),
    "small bounce": (lambda x, t: added(x, {t: -x[t] - 90, t + 1: x[t] + 90}), 0.12),
    "bounce of 4 days": (lambda x, t: added(x, {t: 6000, t + 4: -6000}), 0.12),
    "bounce of 10 days": (lambda x, t: added(x, {t: -6000, t + 10: 6000}), 0.12),
    "bounce in steps": (lambda x, t: added(x, {t: -9000, t + 1: 5000, t + 2: 4000}), 0.12),
    "bounce of 30 days": (lambda x, t: added(x, {t: 9000, t + 30: -9000}), 0.12),
    "revision": (lambda x, t: added(x, {t: -8000}), 0.12),
    "small revision": (lambda x, t: replaced(x, t, 1, -20), 0.12),
    "two revisions": (lambda x, t: added(x, {t: -3000, t + 1: -2000}), 0.12),
    "backlog of 4 days": (lambda x, t: added(x, {t: 4 * x[t - 3 : t + 4].mean()}), 0.12),
    "backlog of 10 days": (lambda x, t: added(x, {t: 10 * x[t - 3 : t + 4].mean()}), 0.12),
    "huge backlog": (lambda x, t: added(x, {t: 500_000}), 0.12),
    "backlog over 2 days": (lambda x, t: added(x, {t: 9000, t + 1: 5000}), 0.12),
    "two backlogs": (lambda x, t: added(x, {t: 9000, t + 5: 8000}), 0.12),
    "backlogs a week apart": (lambda x, t: added(x, {t: 9000, t + 7: 8000}), 0.12),
    "missed day": (lambda x, t: held_back(x, {t}), 0.12),
    "holiday": (lambda x, t: held_back(x, range(t, t + 4)), 0.15),
    "holiday with a trickle": (lambda x, t: held_back(x, range(t, t + 5), 0.1), 0.15),
    "ten days late": (lambda x, t: held_back(x, range(t, t + 10)), 0.25),
    "three days lost": (lambda x, t: replaced(x, t, 3, 0), 0.12),
    "blank": (lambda x, t: replaced(x, t, 1, np.nan), 0.12),
    "three blanks": (lambda x, t: replaced(x, t, 3, np.nan), 0.12),
    "blanks made up": (lambda x, t: blank_for_zero(held_back(x, range(t, t + 3))), 0.15),
    "weekends": (lambda x, t: rhythm(x, t, {2, 3, 4, 5, 6}), 0.15),
    "blank weekends": (lambda x, t: blank_for_zero(rhythm(x, t, {2, 3, 4, 5, 6})), 0.15),
    "thrice a week": (lambda x, t: rhythm(x, t, {2, 4, 6}), 0.15),
    "twice a week": (lambda x, t: rhythm(x, t, {2, 6}), 0.25),
    "twice a week over a trickle": (lambda x, t: rhythm(x, t, {2, 6}, 0.15), 0.25),
    "weekly": (lambda x, t: rhythm(x, t, {6}), 0.25),
    "weekly between blanks": (lambda x, t: blank_for_zero(rhythm(x, t, {6})), 0.25),
    "weekly for 3 weeks": (lambda x, t: rhythm(x, t, {6}, stop=t + 21), 0.25),
    "weekly over a trickle": (lambda x, t: rhythm(x, t, {6}, 0.1), 0.25),
    "weekly over a stream": (lambda x, t: rhythm(x, t, {6}, 0.35), 0.25),
    "two weeks over a trickle": (lambda x, t: rhythm(x, t, {6}, 0.1, stop=t + 14), 0.25),
    "weekly, one split": (split_batch, 0.25),
    "weekly, one backlog": (lambda x, t: added(rhythm(x, t, {6}), {t + 20: 60_000}), 0.25),
    "weekly, one revision": (lambda x, t: added(rhythm(x, t, {6}), {t + 20: -60_000}), 0.25),
    "fortnightly": (lambda x, t: rhythm(x, t, {13}, period=14), 0.25),
}


def notes_of(notes):
    """The name of each repaired day's note, by day."""
    return {day: Repair(note).name.lower() for day, note in enumerate(notes) if note}
