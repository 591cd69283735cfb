"""The ``atlas`` forecast in real time, beside the forecasts that the CDC's FluSight received."""

import csv
import gzip
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.forecasts.findings import forecasts_on, week_end
from site_builder.analysis.model import Dataset, Rules
from site_builder.arrays import Floats
from site_builder.forecast.forecasters import ATLAS, BASELINE, Forecaster
from site_builder.forecast.quantiles import HORIZONS, LEVELS, interval_index
from site_builder.forecast.scores import held, weighted_interval_score
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_table
from site_builder.validation.check import (
    Band,
    Check,
    RealData,
    at_most,
    beside_peer,
    between,
    own_target,
    skipped_benchmark,
)

TITLE = "The atlas forecast in real time: FluSight's seasons, and German influenza"

_ENSEMBLE = "FluSight-ensemble"
_SEASONS = {"2023-24": 2023, "2024-25": 2024}  # each by the year of its autumn
_LAST_DAY = date(2025, 9, 30)  # of the stored releases
_NATIONS = ("US", "Deutschland")  # their cases would count twice
_FRIDAY = 4
_MOST_IN_GERMANY = 0.55  # without the season and the nowcast, the forecast has 0.61 and 0.68

# The day of the release, the region, and the horizon.
Task = tuple[date, str, int]
Quantiles = Mapping[Task, Floats]


def checks(real: RealData) -> Iterator[Check]:
    folder = real.benchmarks and real.benchmarks / "releases"
    if not folder or not folder.is_dir():
        yield skipped_benchmark("FluSight: WIS over the ensemble's, and 90% coverage")
        return
    yield from _flusight(folder)
    yield from _germany(folder)


def _flusight(folder: Path) -> Iterator[Check]:
    teams = _competitors(folder / "us-flu-competitors.csv.gz")
    ensemble = teams.pop(_ENSEMBLE)
    dataset = _dataset(folder / "us-flu-vintages.csv.gz")
    ours = _replayed(dataset, ATLAS, sorted({day for day, _, _ in ensemble}))
    truth = _truth(dataset, folder / "us-flu-truth.csv.gz", ensemble)
    for season, autumn in _SEASONS.items():
        for horizon in HORIZONS:
            observed = {
                task: value
                for task, value in truth.items()
                if task[2] == horizon and task[0].year - (task[0].month < 8) == autumn
            }
            where, ratio = f"{season}, week {horizon}", _relative_wis(ours, ensemble, observed)
            quantity = f"{where}: WIS over the ensemble's"
            missing = len(observed.keys() - ours.keys())
            remark = f"No forecast of ours for {missing} of {len(observed):,}." if missing else ""
            yield own_target(quantity, ratio, at_most(0.95), form=".3f", remark=remark)
            for team, theirs in teams.items():
                own = {task: observed[task] for task in observed if task in theirs}
                mine, peer = (_relative_wis(each, ensemble, own) for each in (ours, theirs))
                yield beside_peer(quantity, mine, team, peer, form=".3f")
            on_log_scale = _relative_wis(ours, ensemble, observed, log=True)
            yield own_target(
                f"{where}: the same on the log scale", on_log_scale, at_most(1), form=".3f"
            )
            yield _coverage(where, ours, observed, between(0.87, 0.93, ".0%"))


def _germany(folder: Path) -> Iterator[Check]:
    """Each Friday from the first release on, with no competitors but the baseline."""
    dataset = _dataset(folder / "de-flu-vintages.csv.gz")
    first, last = dataset.source.release_dates[0], dataset.source.release_dates[-1]
    days = (first + timedelta(later) for later in range((last - first).days + 1))
    fridays = [day for day in days if day.weekday() == _FRIDAY]
    ours, baseline = (_replayed(dataset, each, fridays) for each in (ATLAS, BASELINE))
    truth = _truth(dataset, folder / "de-flu-truth.csv.gz", baseline)
    for horizon in HORIZONS:
        observed = {task: value for task, value in truth.items() if task[2] == horizon}
        where, ratio = f"German states, week {horizon}", _relative_wis(ours, baseline, observed)
        most = at_most(_MOST_IN_GERMANY)
        yield own_target(f"{where}: WIS over the baseline's", ratio, most, form=".3f")
        yield _coverage(where, ours, observed, between(0.85, 0.95, ".0%"))


def _dataset(path: Path) -> Dataset:
    """As ``rt-atlas forecast`` reads it, with no holidays."""
    options = TableOptions(count_column="value", release_column="as_of", week_date="end")
    assumptions = Assumptions(generation_time("hotz"), weekly=True)
    return repair_source(read_table(str(path), options, _LAST_DAY), Rules(), assumptions)


def _replayed(dataset: Dataset, method: Forecaster, days: list[date]) -> Quantiles:
    return {
        (day, dataset.source.by_id[place].name, horizon): quantiles
        for day, by_place in forecasts_on(dataset, method, days, seed=0).items()
        for place, both in by_place.items()
        for horizon, quantiles in zip(HORIZONS, both, strict=True)
    }


def _competitors(path: Path) -> dict[str, dict[Task, Floats]]:
    """The hub's reference date is a Saturday, and the teams had the release of the day before."""
    teams: dict[str, dict[Task, Floats]] = {}
    for row in _rows(path):
        day = date.fromisoformat(row["reference_date"]) - timedelta(1)
        quantiles = np.array([row[f"q{level:g}"] for level in LEVELS], np.float64)
        teams.setdefault(row["model"], {})[day, row["region"], int(row["horizon"])] = quantiles
    return teams


def _truth(dataset: Dataset, path: Path, tasks: Quantiles) -> dict[Task, float]:
    final = {(row["date"], row["region"]): row["cases"] for row in _rows(path)}
    found = {}
    for day, region, horizon in tasks:
        end = week_end(dataset.source, day) + timedelta(weeks=horizon)
        if region not in _NATIONS and (cases := final.get((end.isoformat(), region))):
            found[day, region, horizon] = float(cases)
    return found


def _rows(path: Path) -> Iterator[dict[str, str]]:
    with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file)


def _relative_wis(
    made: Quantiles, other: Quantiles, observed: Mapping[Task, float], log: bool = False
) -> float:
    """Over the forecasts that both have made."""
    tasks = [task for task in observed if task in made and task in other]
    scale = np.log1p if log else np.asarray
    outcomes = scale([observed[task] for task in tasks])
    own, theirs = (
        weighted_interval_score(scale([each[task] for task in tasks]), outcomes).sum()
        for each in (made, other)
    )
    return float(own / theirs)


def _coverage(where: str, made: Quantiles, observed: Mapping[Task, float], aim: Band) -> Check:
    tasks = [task for task in observed if task in made]
    inside = held(
        np.array([made[task] for task in tasks]), np.array([observed[task] for task in tasks])
    )
    share = float(inside[:, interval_index(0.9)].mean())
    return own_target(f"{where}: held by the 90% interval", share, aim, form=".1%")
