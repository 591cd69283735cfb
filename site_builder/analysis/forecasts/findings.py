"""A source's latest forecasts, and the record of its past ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import compress

import numpy as np

from site_builder.analysis.counts.repair import ends_on_a_spike
from site_builder.analysis.forecasts.backtest import (
    Known,
    atlas_by_week,
    forecast,
    forecasters_for,
    last_complete_day,
    look_back,
    weeks_until,
)
from site_builder.analysis.forecasts.scoreboard import Scoreboard, sample, scorable, scoreboard
from site_builder.analysis.model import Dataset
from site_builder.arrays import Bools, Floats
from site_builder.forecast.forecasters import ATLAS, Forecaster
from site_builder.forecast.quantiles import HORIZONS, LEVELS, interval_index, no_forecast
from site_builder.forecast.scores import held
from site_builder.sources.model import Region, Source

QUANTILE_COLUMNS = (
    "reference_date", "target", "horizon", "target_end_date",
    "location", "output_type", "output_type_id", "value",
)  # fmt: skip
FORECAST_COLUMNS = (*QUANTILE_COLUMNS, "model_id")
_TARGET = "wk inc case"


@dataclass(frozen=True)
class TrackRecord:
    """How many past 90% intervals of ``atlas`` held the outcome, both horizons together."""

    held: int
    n: int

    @property
    def share(self) -> float:
        return self.held / self.n if self.n else np.nan


@dataclass(frozen=True, eq=False)
class Forecasts:
    source: Source
    reference_date: date  # horizon h is the total of the 7 days that end 7h days later
    # By forecaster and place, a row of quantiles per horizon. Places without one are absent.
    latest: Mapping[str, Mapping[str, Floats]]
    records: Mapping[str, TrackRecord]  # by place
    scoreboard: Scoreboard

    @property
    def overall_record(self) -> TrackRecord:
        records = self.records.values()
        return TrackRecord(sum(each.held for each in records), sum(each.n for each in records))

    def rows(self) -> Iterator[tuple[object, ...]]:
        """The rows under ``FORECAST_COLUMNS``."""
        for forecaster, by_place in self.latest.items():
            for place, quantiles in by_place.items():
                for row in quantile_rows(self.source, self.reference_date, place, quantiles):
                    yield *row, forecaster


def analyse(dataset: Dataset, seed: int) -> Forecasts:
    """Forecast from the source's last complete day, and backtest the weeks before it."""
    weeks = weeks_until(dataset, last_complete_day(dataset))
    counts = scorable(weeks)
    chosen = sample(weeks, counts)
    wanted = chosen.copy()
    wanted[:, -1] = True
    known = look_back(weeks, wanted)
    atlas, records = _follow_atlas(known, counts)
    made = {
        each.id: atlas if each == ATLAS else forecast(known, each, seed)
        for each in forecasters_for(dataset)
    }
    past = chosen[wanted]
    # A forecast that takes a possible surge for a backlog is scored later, but not published.
    spikes = np.array([ends_on_a_spike(dataset, place.id) for place in weeks.places])
    latest = {name: each[~past] for name, each in made.items()}
    for quantiles in latest.values():
        quantiles[spikes] = np.nan
    return Forecasts(
        dataset.source,
        weeks.references[-1],
        {name: _by_place(weeks.places, quantiles) for name, quantiles in latest.items()},
        records,
        scoreboard(weeks, {name: each[past] for name, each in made.items()}, chosen, counts),
    )


def forecasts_on(
    dataset: Dataset, forecaster: Forecaster, references: Sequence[date], seed: int
) -> dict[date, dict[str, Floats]]:
    """By date and place, the forecasts from what was known on each of the dates.

    Without dates, there is one forecast from all that is known, dated the last complete day.
    """
    source, last = dataset.source, last_complete_day(dataset)
    found = {}
    # One pass serves all the dates of a weekday.
    for weekday in {reference.weekday() for reference in references or [last]}:
        dates = sorted({day for day in references or [last] if day.weekday() == weekday})
        ends = [week_end(source, day) for day in dates]
        weeks = weeks_until(dataset, ends[-1], dates[-1] if references else None)
        chosen = np.array([day in ends for day in weeks.references])
        wanted = np.tile(chosen, (len(weeks.places), 1))
        made = forecast(look_back(weeks, wanted), forecaster, seed)
        by_week = made.reshape(len(wanted), chosen.sum(), *made.shape[1:]).swapaxes(0, 1)
        by_end = dict(zip(compress(weeks.references, chosen), by_week, strict=True))
        for day, end in zip(dates, ends, strict=True):
            found[day] = _by_place(weeks.places, by_end[end]) if end in by_end else {}
    return dict(sorted(found.items()))


def week_end(source: Source, reference: date) -> date:
    """The day from which the horizons count. A weekly source is forecast in its own weeks."""
    days_into_week = (reference - source.last_date).days % 7 if source.weekly else 0
    return reference - timedelta(days_into_week)


def quantile_rows(
    source: Source, reference: date, location: str, quantiles: Floats
) -> Iterator[tuple[object, ...]]:
    """One forecast's rows under ``QUANTILE_COLUMNS``."""
    for horizon, values in zip(HORIZONS, quantiles.tolist(), strict=True):
        end = week_end(source, reference) + timedelta(weeks=horizon)
        task = reference.isoformat(), _TARGET, horizon, end.isoformat(), location, "quantile"
        for level, value in zip(LEVELS.tolist(), values, strict=True):
            yield *task, level, value


def _follow_atlas(known: Known, counts: Bools) -> tuple[Floats, dict[str, TrackRecord]]:
    """In one pass, the wanted forecasts and each place's record on all of its forecasts."""
    weeks, (rows, columns) = known.weeks, np.nonzero(known.wanted)
    made, outcomes = no_forecast(rows.size), weeks.outcomes()
    hits, tries = np.zeros((2, len(weeks.places)), np.int64)
    for week, quantiles in enumerate(atlas_by_week(known)):
        made[columns == week] = quantiles[rows[columns == week]]
        scored = counts[:, week] & np.isfinite(quantiles[..., 0])
        tries += scored.sum(axis=1)
        hits += (scored & held(quantiles, outcomes[:, week])[..., interval_index(0.9)]).sum(axis=1)
    records = map(TrackRecord, hits.tolist(), tries.tolist())
    return made, dict(zip((place.id for place in weeks.places), records, strict=True))


def _by_place(places: Sequence[Region], quantiles: Floats) -> dict[str, Floats]:
    pairs = zip(places, quantiles, strict=True)
    return {place.id: own for place, own in pairs if np.isfinite(own).all()}
