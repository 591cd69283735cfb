"""One pass over the releases, which learns from each and nowcasts those that are asked for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Floats, Ints
from site_builder.nowcast import track_record as record
from site_builder.nowcast.final_counts import final_levels, running_sums
from site_builder.nowcast.ladder import Ladder
from site_builder.nowcast.model import Nowcast
from site_builder.nowcast.track_record import Attempt, TrackRecord
from site_builder.nowcast.triangle import Release, Rows, reach, releases

# Without ``max_delay``, counts are complete from the delay after which they change by less.
_SETTLED_SHARE = 0.003
# A count is of no use if less than this share of it is usually in by now, or if the scale of its
# error, beyond the noise of small numbers, is more than this share of it.
_LEAST_REPORTED = 0.1
_MOST_ERROR = 0.25
_A_FEW_CASES = 3.0
_FEWEST_PERIODS = {1: 28, 7: 4}  # that ``final_levels`` is shown, by the days in a period


@dataclass(frozen=True, eq=False)
class ReplaySettings:
    max_delay: int | None = None  # in days
    completeness: Sequence[float] = ()
    sum_periods: int = 1
    # The rows of each sum's parts, by its own row; inner sums first.
    parts: Mapping[int, Sequence[int]] = field(default_factory=dict)
    within: Sequence[int] = ()  # further rows that are part of a total


def replay(
    rows: Rows, published: Ints, wanted: Ints, settings: ReplaySettings
) -> Iterator[Nowcast]:
    """The nowcast of each ``wanted`` release, from those ``published`` up to it. Both ascend."""
    step, delays = rows.step, reach(rows.step, settings.max_delay)
    kept = max(delays + settings.sum_periods, _FEWEST_PERIODS[step])
    width = max(kept, reach(step, None)) + record.REMEMBERED[step]
    ladder = Ladder(rows.regions, step, max(delays, 1), np.array(settings.completeness, float))
    past = TrackRecord(step)
    prior_error = np.full(rows.regions, record.PRIOR_ERROR_OF_TOTAL)
    for within in (settings.within, *settings.parts.values()):
        prior_error[list(within)] = record.PRIOR_ERROR_OF_PART

    asked, period, learned_days = set(wanted.tolist()), None, 0
    for release in releases(rows, published[published <= wanted.max()], settings.max_delay, width):
        if period is not None:
            ladder.learn(release, release.period - period)
            past.forget_faults(release)
            learned_days += min((release.period - period) * step, 7)
        period = release.period
        ahead = int(wanted[np.searchsorted(wanted, release.published)]) - release.published
        if ahead > (record.REMEMBERED[step] + 1) * step:  # it would be forgotten before its use
            continue
        attempt = _attempt(release, ladder, kept, step)
        if release.published in asked:
            yield _nowcast(release, attempt, past, step, settings, prior_error, learned_days)
        past.add(attempt)


def _attempt(release: Release, ladder: Ladder, delays: int, step: int) -> Attempt:
    steps, counts = ladder.steps(release.first_delay), release.counts[:, :delays].copy()
    share = np.exp(-_at_each_delay(steps.net, release.period, delays))
    level, silent = final_levels(counts, share, step)
    noise = 1 + level * np.maximum(1 - share, 0) / (counts + 3)
    return Attempt(release.period, counts, level, silent, noise, steps)


def _at_each_delay(remaining: NDArray[np.float32], period: int, delays: int) -> Floats:
    delay = np.arange(delays)
    _, weekdays, known = remaining.shape
    return remaining[:, (period - delay) % weekdays, np.minimum(delay, known - 1)].astype(float)


def _nowcast(
    release: Release,
    attempt: Attempt,
    past: TrackRecord,
    step: int,
    settings: ReplaySettings,
    prior_error: Floats,
    learned_days: int,
) -> Nowcast:
    periods, kept = settings.sum_periods, attempt.counts.shape[1]
    share = np.exp(-_at_each_delay(attempt.steps.net, release.period, kept))
    gross = -attempt.level * np.expm1(-_at_each_delay(attempt.steps.gross, release.period, kept))
    open_delays = reach(step, settings.max_delay)
    if settings.max_delay is None:
        unsettled = np.nansum(gross, axis=0) > _SETTLED_SHARE * np.nansum(attempt.level, axis=0)
        open_delays = int(np.flatnonzero(unsettled).max(initial=-1)) + 1
    used = slice(open_delays + periods - 1)
    counts, level, share, gross, noise = (
        each[:, used] for each in (attempt.counts, attempt.level, share, gross, attempt.noise)
    )

    outcomes = past.outcomes(release, counts.shape[1])
    trusted = record.trust(outcomes, counts.shape[1])
    # A zero that stands for no report stays a zero, by which the repair rules know it.
    silent = attempt.silent[:, used]
    change = np.where(silent, 0, trusted * level * (1 - share))
    for total, parts in settings.parts.items():
        added_up = change[list(parts)].sum(axis=0)
        change[total] = np.where(np.isnan(added_up), change[total], added_up)
    scale = record.spread(outcomes, trusted, gross, noise, periods, prior_error)
    median = running_sums(np.maximum(counts + change, 0), periods)
    chance = 2 * running_sums(gross * noise, periods) + _A_FEW_CASES**2
    vague = scale**2 > (_MOST_ERROR * median) ** 2 + chance
    vague |= running_sums(np.where(silent, 0, share), periods) < _LEAST_REPORTED * periods

    delay = np.arange(release.first_delay, open_delays)[::-1]
    return Nowcast(
        release.published,
        release.last_day - step * delay,
        running_sums(counts, periods)[:, delay],
        median[:, delay],
        scale[:, delay],
        running_sums(gross, periods)[:, delay],
        vague[:, delay],
        learned_days,
    )
