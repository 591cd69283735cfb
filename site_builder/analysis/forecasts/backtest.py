"""Make forecasts for weekly dates, each from what was known on the day.

The latest forecast is the last of them, so it and the backtest cannot differ in method.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from site_builder.analysis.counts.past_counts import past_counts
from site_builder.analysis.model import Dataset
from site_builder.arrays import Bools, Floats
from site_builder.forecast import renewal_paths
from site_builder.forecast.atlas import AtlasForecaster
from site_builder.forecast.baseline import baseline
from site_builder.forecast.forecasters import ATLAS, BASELINE, FORECASTERS, Forecaster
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
from site_builder.sources.model import Region, on_calendar

_DRAWS = 300


@dataclass(frozen=True, eq=False)
class Weeks:
    """A source's history in weeks that end on the weekday of the last reference date.

    Tables of it have a row per place and a column per week.
    """

    dataset: Dataset
    references: tuple[date, ...]  # the last day of each week
    totals: Floats  # as reported; NaN where unknown

    @property
    def places(self) -> tuple[Region, ...]:
        return self.dataset.source.places

    def outcomes(self) -> Floats:
        """The totals that each week's forecast is about, with the horizons on a third axis."""
        padded = np.pad(self.totals, ((0, 0), (0, max(HORIZONS))), constant_values=np.nan)
        weeks = len(self.references)
        return np.stack([padded[:, horizon : horizon + weeks] for horizon in HORIZONS], axis=-1)


@dataclass(frozen=True, eq=False)
class Known:
    """What was known on each reference date, and which forecasts to make from it."""

    weeks: Weeks
    wanted: Bools  # by place and week; forecasts come in the order of ``np.nonzero(wanted)``
    signals: NDArray[np.float32]  # by place and week
    recent: Floats  # for each wanted forecast, the repaired cases up to its date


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


def weeks_until(dataset: Dataset, reference: date) -> Weeks:
    count = max((reference - dataset.source.start).days // 7 + 1, 1)
    references = tuple(reference - timedelta(weeks=back) for back in reversed(range(count)))
    reported = (_reported(region, references) for region in dataset.source.places)
    if dataset.source.weekly:  # a week's one figure is its total, in the first week too
        totals = [np.fmax.reduce(days, axis=1) for days in reported]
    else:
        totals = [reported_totals(days) for days in reported]
    return Weeks(dataset, references, np.array(totals))


def forecasters_for(dataset: Dataset) -> tuple[Forecaster, ...]:
    has_k = dataset.assumptions.k is not None
    return tuple(each for each in FORECASTERS.values() if has_k or not each.needs_k)


def look_back(weeks: Weeks, wanted: Bools) -> Known:
    """Repair each place's counts as they would have been on each reference date."""
    dataset = weeks.dataset
    for_renewal = renewal_paths.days_needed(dataset.assumptions) + MOST_DAYS_BEHIND
    days, incomplete = max(DAYS_NEEDED, for_renewal), dataset.rules.incomplete_days
    # A day becomes the last complete one only when the incomplete ones after it are published.
    published = [reference + timedelta(incomplete) for reference in weeks.references]
    row_of = {place.id: row for row, place in enumerate(weeks.places)}
    rows = np.nonzero(wanted)[0]
    found = np.empty((*weeks.totals.shape, len(Signal)), np.float32)
    recent = np.empty((rows.size, for_renewal))
    for place, past in past_counts(dataset, weeks.places, published, days + incomplete):
        row, cases, span = row_of[place.id], past.cases[:, :days], past.span[:, :days]
        found[row] = signals(cases, span, _reported(place, weeks.references))
        recent[slice(*np.searchsorted(rows, (row, row + 1)))] = cases[wanted[row], -for_renewal:]
    return Known(weeks, wanted, found, recent)


def forecast(known: Known, forecaster: Forecaster, seed: int) -> Floats:
    """The quantiles of each wanted forecast and horizon; NaN where the forecaster has none."""
    weeks, (rows, columns) = known.weeks, np.nonzero(known.wanted)
    made = no_forecast(rows.size)
    if forecaster == ATLAS:
        for week, quantiles in enumerate(atlas_by_week(known)):
            made[columns == week] = quantiles[rows[columns == week]]
        return made

    def make(index: int) -> Floats:
        row, week = rows[index], columns[index]
        if forecaster == BASELINE:
            return baseline(weeks.totals[row, : week + 1])
        names = forecaster.id, weeks.places[row].id, weeks.references[week].isoformat()
        assumptions = weeks.dataset.assumptions
        return _simulated(forecaster.id, known.recent[index], assumptions, seed_for(seed, *names))

    # The zeros of a region that has stopped reporting are no ground for any forecast.
    for index in np.flatnonzero(days_behind(known.recent) <= MOST_DAYS_BEHIND).tolist():
        made[index] = make(index)
    return made


def atlas_by_week(known: Known) -> Iterator[Floats]:
    """Each week's ``atlas`` forecasts of all places. Together they might not fit in memory."""
    totals = known.weeks.totals
    forecaster = AtlasForecaster(len(totals))
    for week in range(totals.shape[1]):
        yield forecaster.next_week(known.signals[:, week].astype(np.float64), totals[:, week])


def _simulated(model: str, cases: Floats, assumptions: Assumptions, seed: int) -> Floats:
    ends = [7 * horizon for horizon in HORIZONS]
    draws = renewal_paths.weekly_totals(model, cases, ends, assumptions, seed, _DRAWS)
    return np.quantile(draws, LEVELS, axis=0).T


def _reported(region: Region, references: Sequence[date]) -> Floats:
    first = references[0] - timedelta(6)
    return on_calendar(region.reported, region.start, first, 7 * len(references)).reshape(-1, 7)
