"""Make forecasts for weekly dates, each from what was known on the day.

The latest forecast is the last of them, so it and the backtest cannot differ in method.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
from numpy.typing import NDArray

from site_builder.analysis.counts.past_counts import past_counts
from site_builder.analysis.counts.published import Published, last_days
from site_builder.analysis.counts.repair import excluded_days
from site_builder.analysis.holidays import holiday_dates
from site_builder.analysis.model import Dataset
from site_builder.arrays import Bools, Floats, Ints
from site_builder.forecast import renewal_paths
from site_builder.forecast.atlas import replay
from site_builder.forecast.baseline import baseline
from site_builder.forecast.days_off import DAYS_AFTER, DAYS_BEFORE
from site_builder.forecast.forecasters import ATLAS, BASELINE, FORECASTERS, Forecaster
from site_builder.forecast.history import History
from site_builder.forecast.quantiles import HORIZONS, LEVELS, no_forecast
from site_builder.forecast.signals import (
    DAYS_NEEDED,
    MOST_DAYS_BEHIND,
    Signal,
    days_behind,
    signals,
)
from site_builder.forecast.totals import reported_totals
from site_builder.parallel import seed_for
from site_builder.rt.model import Assumptions
from site_builder.sources.model import Region

_DRAWS = 300
_SIMULATED_TOGETHER = 256  # forecasts; this bounds the memory, and changes no result
_UNSETTLED = 0.05  # of a total; with more than this still to come, it is no outcome yet


@dataclass(frozen=True, eq=False)
class Weeks:
    """A source's history in weeks that end on the weekday of the last reference date.

    Tables of it have a row per place and a column per week.
    """

    dataset: Dataset
    references: tuple[date, ...]  # the last day of each week
    known_on: tuple[date, ...]  # the day whose release each week's forecast takes
    totals: Floats  # as reported by now; NaN where unknown

    @property
    def real_time(self) -> Bools:
        """The weeks that have a release of their own day."""
        first = min(self.dataset.source.release_dates, default=date.max)
        return np.array([day >= first for day in self.known_on])

    @property
    def places(self) -> tuple[Region, ...]:
        return self.dataset.source.places

    def _settled(self) -> Bools:
        """False for a total to which the nowcast still expects a material addition."""
        settled = np.ones(self.totals.shape, np.bool_)
        for row, place in enumerate(self.places):
            if nowcast := self.dataset.repaired[place.id].nowcast:
                to_come = _by_week(place, (nowcast.value - place.reported)[None], self.references)
                settled[row] = ~(np.nansum(to_come[0], axis=1) > _UNSETTLED * self.totals[row])
        return settled

    def outcomes(self) -> Floats:
        """The totals that each week's forecast is about, with the horizons on a third axis."""
        totals = np.where(self._settled(), self.totals, np.nan)
        padded = np.pad(totals, ((0, 0), (0, max(HORIZONS))), constant_values=np.nan)
        weeks = len(self.references)
        return np.stack([padded[:, horizon : horizon + weeks] for horizon in HORIZONS], axis=-1)


@dataclass(frozen=True, eq=False)
class Known:
    """What was known on each reference date, and which forecasts to make from it."""

    weeks: Weeks
    wanted: Bools  # by place and week; forecasts come in the order of ``np.nonzero(wanted)``
    signals: NDArray[np.float32]  # by place and week
    recent: Floats  # for each wanted forecast, the repaired cases up to its date
    version: Ints  # by week, the one that was in force
    reported: Floats  # the weekly totals by version, place and week
    completed: Floats  # the same after the nowcast, and without the weeks that the user rules out


def last_complete_day(dataset: Dataset) -> date:
    """The last day with a report from any region, leaving out the days that still grow."""
    source = dataset.source
    reported = (
        region.date_of(known[-1])
        for region in source.regions
        if (known := np.flatnonzero(np.isfinite(region.reported))).size
    )
    latest = max(reported, default=source.last_date)
    complete = source.last_date - timedelta(dataset.rules.incomplete_days)
    if source.weekly and complete < latest:
        return complete - timedelta((complete - latest).days % 7)
    return min(latest, complete)


def weeks_until(dataset: Dataset, reference: date, known_on: date | None = None) -> Weeks:
    """The last week takes the release of ``known_on``, and each other that of a week earlier.

    Without ``known_on``, each takes the release that usually brings it, and a week that ends
    with the source takes all that is known.
    """
    source = dataset.source
    count = max((reference - source.start).days // 7 + 1, 1)
    references = tuple(reference - timedelta(weeks=back) for back in reversed(range(count)))
    wait = known_on - reference if known_on else timedelta(_usual_wait(dataset))
    days = [day + wait for day in references]
    if known_on is None and reference >= last_complete_day(dataset):
        days[-1] = max(days[-1], source.last_date, *source.release_dates[-1:])
    totals = [
        _totals(_by_week(place, place.reported[None], references), source.weekly)[0]
        for place in source.places
    ]
    return Weeks(dataset, references, tuple(days), np.array(totals))


def _usual_wait(dataset: Dataset) -> int:
    """The days from a week's end to the release that its forecast is made from."""
    source = dataset.source
    released = np.array([day.toordinal() for day in source.release_dates], np.int64)
    last = last_days(source, released)
    waits = (released - last)[np.diff(last, prepend=0) > 0]
    if not waits.size:
        return 0
    wait = max(int(np.median(waits)), 0) + dataset.rules.incomplete_days
    # Weekly releases slip by a day or two, so wait until just before the next week ends.
    return wait // 7 * 7 + 6 if source.weekly else wait


def forecasters_for(dataset: Dataset) -> tuple[Forecaster, ...]:
    has_k = dataset.assumptions.k is not None
    return tuple(each for each in FORECASTERS.values() if has_k or not each.needs_k)


def look_back(weeks: Weeks, wanted: Bools) -> Known:
    """Repair each place's counts as they would have been on each reference date."""
    dataset = weeks.dataset
    for_renewal = renewal_paths.days_needed(dataset.assumptions) + MOST_DAYS_BEHIND
    days, incomplete = max(DAYS_NEEDED, for_renewal), dataset.rules.incomplete_days
    # A day becomes the last complete one only when the incomplete ones after it are published.
    origins = [reference + timedelta(incomplete) for reference in weeks.references]
    published = Published(dataset, weeks.known_on)
    version, weekly = published.in_force, dataset.source.weekly
    then = version, np.arange(version.size)
    row_of = {place.id: row for row, place in enumerate(weeks.places)}
    rows = np.nonzero(wanted)[0]
    found = np.empty((*weeks.totals.shape, len(Signal)), np.float32)
    recent = np.empty((rows.size, for_renewal))
    reported, completed = np.empty((2, version.max() + 1, *weeks.totals.shape))
    for place, past in past_counts(dataset, weeks.places, origins, days + incomplete, published):
        row, cases, span = row_of[place.id], past.cases[:, :days], past.span[:, :days]
        versions = past.versions
        usable = np.arange(place.reported.size) < versions.usable_days[:, None]
        as_published, whole = (
            _by_week(place, np.where(usable, counts, np.nan), weeks.references)
            for counts in (versions.reported, versions.completed)
        )
        ruled_out = _by_week(place, excluded_days(dataset.rules, place)[None], weeks.references)
        reported[:, row], totals = _totals(as_published, weekly), _totals(whole, weekly)
        completed[:, row] = np.where((ruled_out == 1).any(axis=-1), np.nan, totals)
        # A weekly table skips no day: its one figure stands for all seven.
        last_week = totals[then][:, None] if weekly else whole[then]
        found[row] = signals(cases, span, last_week, totals[then], versions.doubt[version])
        recent[slice(*np.searchsorted(rows, (row, row + 1)))] = cases[wanted[row], -for_renewal:]
    return Known(weeks, wanted, found, recent, version, reported, completed)


def forecast(known: Known, forecaster: Forecaster, seed: int) -> Floats:
    """The quantiles of each wanted forecast and horizon; NaN where the forecaster has none."""
    weeks, (rows, columns) = known.weeks, np.nonzero(known.wanted)
    made = no_forecast(rows.size)
    if forecaster == ATLAS:
        for week, quantiles in enumerate(atlas_by_week(known)):
            made[columns == week] = quantiles[rows[columns == week]]
        return made
    # The zeros of a region that has stopped reporting are no ground for any forecast.
    reporting = np.flatnonzero(days_behind(known.recent) <= MOST_DAYS_BEHIND)
    if forecaster == BASELINE:
        for index, row, week in zip(reporting, rows[reporting], columns[reporting], strict=True):
            made[index] = baseline(known.reported[known.version[week], row, : week + 1])
        return made
    for first in range(0, reporting.size, _SIMULATED_TOGETHER):
        batch = reporting[first : first + _SIMULATED_TOGETHER]
        seeds = [
            seed_for(seed, forecaster.id, weeks.places[row].id, weeks.references[week].isoformat())
            for row, week in zip(rows[batch], columns[batch], strict=True)
        ]
        made[batch] = _simulated(forecaster, known.recent[batch], weeks.dataset.assumptions, seeds)
    return made


def atlas_by_week(known: Known) -> Iterator[Floats]:
    """Each week's ``atlas`` forecasts of all places. Together they might not fit in memory."""
    weeks = known.weeks
    history = History(
        known.signals, known.completed, known.version, _working_days_lost(weeks), weeks.references
    )
    # Practices and laboratories close on holidays, but hospitals do not.
    return replay(history, dips_on_holidays=weeks.dataset.source.measure != "admissions")


def _working_days_lost(weeks: Weeks) -> Bools:
    """By place, the holidays from Monday to Friday, over the days that the forecasts need."""
    first = weeks.references[0] - timedelta(DAYS_BEFORE - 1)
    last = weeks.references[-1] + timedelta(DAYS_AFTER)

    @cache  # most places share a calendar
    def marked(holidays: tuple[date, ...]) -> Bools:
        lost = np.zeros((last - first).days + 1, np.bool_)
        for day in holidays:
            if first <= day <= last and day.weekday() < 5:
                lost[(day - first).days] = True
        return lost

    return np.array(
        [marked(holiday_dates(weeks.dataset, each, last.year)) for each in weeks.places]
    )


def _simulated(
    forecaster: Forecaster, cases: Floats, assumptions: Assumptions, seeds: Sequence[int]
) -> Floats:
    ends = [7 * horizon for horizon in HORIZONS]
    draws = renewal_paths.weekly_totals(forecaster.id, cases, ends, assumptions, seeds, _DRAWS)
    # Sorting first is quicker than selecting 23 quantiles from the draws as they come.
    return np.moveaxis(np.quantile(np.sort(draws.swapaxes(1, 2)), LEVELS, axis=-1), 0, -1)


def _by_week(region: Region, rows: Floats | Bools, references: Sequence[date]) -> Floats:
    """Move rows of the region's days to the seven of each week, with NaN outside the series."""
    moved = np.full((len(rows), 7 * len(references)), np.nan)
    first = region.day_of(references[0]) - 6
    begin, end = max(first, 0), min(first + moved.shape[1], rows.shape[1])
    if begin < end:
        moved[:, begin - first : end - first] = rows[:, begin:end]
    return moved.reshape(len(rows), -1, 7)


def _totals(days: Floats, weekly: bool) -> Floats:
    if weekly:  # a week's one figure is its total, in the first week too
        return np.asarray(np.fmax.reduce(np.moveaxis(days, -1, 0).copy()))
    return np.array([reported_totals(version) for version in days])
