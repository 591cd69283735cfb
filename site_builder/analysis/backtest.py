"""Make forecasts for weekly dates, each from what was known on the day.

The latest forecast is the last of them, so it and the backtest cannot differ in method.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from site_builder.analysis.model import Dataset
from site_builder.analysis.past_counts import past_counts
from site_builder.arrays import Bools, Floats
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
from site_builder.parallel import in_threads, seed_for
from site_builder.sources.model import Region, on_calendar

_DRAWS = 500


@dataclass(frozen=True, eq=False)
class Weeks:
    """A source's history in weeks that end on the weekday of the last reference date.

    Tables of it have a row per place and a column per week. So has ``wanted``, which marks the
    forecasts to make; they are returned in the order of ``np.nonzero(wanted)``.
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
    totals = [reported_totals(_reported(region, references)) for region in dataset.source.places]
    return Weeks(dataset, references, np.array(totals))


def forecasters_for(dataset: Dataset) -> tuple[Forecaster, ...]:
    has_k = dataset.assumptions.k is not None
    return tuple(each for each in FORECASTERS.values() if has_k or not each.needs_k)


def forecast(
    weeks: Weeks, forecasters: Sequence[Forecaster], wanted: Bools, seed: int, jobs: int = 1
) -> dict[str, Floats]:
    """By forecaster, the quantiles of each wanted forecast and horizon; NaN where it has none."""
    models = [each.id for each in forecasters if each not in (ATLAS, BASELINE)]
    made = _renewal_forecasts(weeks, models, wanted, seed, jobs) if models else {}
    if BASELINE in forecasters:
        made[BASELINE.id] = _baseline_forecasts(weeks, wanted)
    if ATLAS in forecasters:
        made[ATLAS.id] = no_forecast(int(wanted.sum()))
        rows, columns = np.nonzero(wanted)
        for week, quantiles in enumerate(atlas_by_week(weeks, jobs)):
            made[ATLAS.id][columns == week] = quantiles[rows[columns == week]]
    return made


def atlas_by_week(weeks: Weeks, jobs: int = 1) -> Iterator[Floats]:
    """Each week's ``atlas`` forecasts of all places. Together they might not fit in memory."""
    found = np.empty((len(weeks.references), len(weeks.places), len(Signal)), np.float32)
    every_week = range(len(weeks.references))
    for row, cases, span in _as_known(
        weeks, range(len(weeks.places)), every_week, DAYS_NEEDED, jobs
    ):
        found[:, row] = signals(cases, span, _reported(weeks.places[row], weeks.references))
    forecaster = AtlasForecaster(len(weeks.places))
    for week in every_week:
        yield forecaster.next_week(found[week].astype(np.float64), weeks.totals[:, week])


def _baseline_forecasts(weeks: Weeks, wanted: Bools) -> Floats:
    made = no_forecast(int(wanted.sum()))
    for index, (row, week) in enumerate(np.argwhere(wanted)):
        made[index] = baseline(weeks.totals[row, : week + 1])
    return made


def _renewal_forecasts(
    weeks: Weeks, models: Sequence[str], wanted: Bools, seed: int, jobs: int
) -> dict[str, Floats]:
    from site_builder.forecast import renewal_paths  # its kernels are slow to load

    assumptions = weeks.dataset.assumptions
    days = renewal_paths.days_needed(assumptions) + MOST_DAYS_BEHIND
    ends = tuple(7 * horizon for horizon in HORIZONS)
    made = {model: no_forecast(int(wanted.sum())) for model in models}
    rows, columns = np.nonzero(wanted)

    def simulate(task: tuple[int, Floats]) -> None:
        index, cases = task
        names = weeks.places[rows[index]].id, weeks.references[columns[index]].isoformat()
        for model in models:
            own_seed = seed_for(seed, model, *names)
            draws = renewal_paths.weekly_totals(model, cases, ends, assumptions, own_seed, _DRAWS)
            made[model][index] = _quantiles_of(draws)

    tasks = []
    for some_rows, some_weeks in _alike(wanted):
        for row, cases, _ in _as_known(weeks, some_rows, some_weeks, days, jobs):
            recent = np.flatnonzero(days_behind(cases) <= MOST_DAYS_BEHIND)
            tasks += zip(np.searchsorted(rows, row) + recent, cases[recent], strict=True)
    for _ in in_threads(simulate, tasks, jobs):
        pass
    return made


def _quantiles_of(draws: Floats) -> Floats:
    """What ``np.quantile`` gives for each column, in a tenth of its time."""
    positions, ranks = LEVELS * (len(draws) - 1), np.arange(len(draws))
    return np.array([np.interp(positions, ranks, column) for column in np.sort(draws.T)])


def _alike(wanted: Bools) -> Iterator[tuple[list[int], list[int]]]:
    """The places that want the same weeks, and those weeks."""
    patterns, pattern_of = np.unique(wanted, axis=0, return_inverse=True)
    for index, pattern in enumerate(patterns):
        if pattern.any():
            yield np.flatnonzero(pattern_of == index).tolist(), np.flatnonzero(pattern).tolist()


def _as_known(
    weeks: Weeks, rows: Sequence[int], columns: Sequence[int], days: int, jobs: int
) -> Iterator[tuple[int, Floats, Floats]]:
    """Each place's row, and its cases and spans up to each reference date as repaired then."""
    # A day becomes the last complete one only when the incomplete ones after it are published.
    incomplete = weeks.dataset.rules.incomplete_days
    published = [weeks.references[week] + timedelta(incomplete) for week in columns]
    row_of = {weeks.places[row].id: row for row in rows}
    places = [weeks.places[row] for row in rows]
    for place, past in past_counts(weeks.dataset, places, published, days + incomplete, jobs):
        yield row_of[place.id], past.cases[:, :days], past.span[:, :days]


def _reported(region: Region, references: Sequence[date]) -> Floats:
    first = references[0] - timedelta(6)
    return on_calendar(region.reported, region.start, first, 7 * len(references)).reshape(-1, 7)
