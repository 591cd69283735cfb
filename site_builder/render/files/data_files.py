"""The files under ``data/``, which users build on."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.analysis.forecasts.findings import FORECAST_COLUMNS, Forecasts
from site_builder.analysis.forecasts.scoreboard import SCORE_COLUMNS
from site_builder.analysis.places.activity import activity_of
from site_builder.analysis.regions.estimates import applicable_methods
from site_builder.analysis.regions.series import RegionSeries
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.analysis.superspreading.findings import Superspreading
from site_builder.arrays import Floats
from site_builder.cleaning import Repair
from site_builder.render.files.csv_columns import Column, days_from, write_columns
from site_builder.render.files.csv_rows import write_rows
from site_builder.render.files.superspreading_data import dispersion_csv
from site_builder.rt.headline.timing import rounded_delay
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.trend import Trend
from site_builder.sources.model import Source

SCHEMA = 1

_NOTES = ["", *(repair.name.lower() for repair in list(Repair)[1:])]
_TRENDS = ["", *(trend.id for trend in list(Trend)[1:])]
_DECIMALS = {"growth_rate": 4, "growth_rate_se": 4, "doubling_time": 1, "overdispersion": 1}
_DECIMALS |= {f"{HEADLINE}_growth_rate{end}": 4 for end in ("", "_lo", "_hi")}
_REVISED = (f"{HEADLINE}_revised", f"{HEADLINE}_growth_rate")


def write_region(folder: Path, series: RegionSeries) -> None:
    region, repaired = series.region, series.repaired

    def count(name: str, values: Floats | None) -> list[Column]:
        return [] if values is None else [Column(name, values, 2, trimmed=True)]

    columns = [
        *count("reported", region.reported),
        *count("cases", repaired.counts.cases),
        Column("note", repaired.notes.astype(np.float64), words=_NOTES),
    ]
    revised: list[Column] = []  # they follow the columns that were released before them
    if series.estimates:
        by_products = {name for each in series.estimates.by_method.values() for name in each.extra}
        for name, values in series.estimates.columns.items():
            column = Column(name, values, _DECIMALS.get(name, 3), name in by_products)
            (revised if name.startswith(_REVISED) else columns).append(column)
    columns.append(Column("trend", series.trend.astype(np.float64), words=_TRENDS))
    columns += count("imported", repaired.counts.imported)
    columns += count("deaths_reported", region.deaths) + count("deaths", repaired.deaths)
    if ratio := series.fatality:
        bounds = {"cfr": ratio.ratio, "cfr_lo": ratio.lo, "cfr_hi": ratio.hi}
        columns += [Column(name, values, 6, trimmed=True) for name, values in bounds.items()]
    if region.true_r is not None:
        columns.append(Column("true_r", region.true_r, 3))
    columns += revised
    if nowcast := repaired.nowcast:
        columns += count("nowcast", nowcast.value)
        columns += count("nowcast_lo", nowcast.lo) + count("nowcast_hi", nowcast.hi)
    days = days_from(region.start, region.reported.size)
    write_columns(folder / f"{region.id}.csv", days, columns)


def write_forecasts(data: Path, forecasts: Forecasts) -> None:
    folder = data / forecasts.source.id
    _write_table(folder / "forecast.csv", FORECAST_COLUMNS, forecasts.rows())
    _write_table(folder / "scores.csv", SCORE_COLUMNS, forecasts.scoreboard.rows())


def write_dispersion(data: Path, spread: Superspreading) -> None:
    for region_id, own in spread.regions.items():
        path = data / spread.source.id / f"{region_id}-dispersion.csv"
        path.write_bytes(dispersion_csv(own.estimate).encode())


def _write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, header, rows)


def write_index(path: Path, everything: Sequence[Results]) -> None:
    used = {
        method.id
        for results in everything
        for method in applicable_methods(results.prepared.dataset.assumptions)
    }
    index = {
        "schema": SCHEMA,
        "sources": [_source(results) for results in everything],
        "methods": [_method(method_id, everything) for method_id in METHODS if method_id in used],
        "regions": [
            _region(results.source, summary)
            for results in everything
            for summary in results.regions.values()
        ],
    }
    text = json.dumps(index, ensure_ascii=False, allow_nan=False, indent=1, default=date.isoformat)
    path.write_bytes(f"{text}\n".encode())


def _source(results: Results) -> dict[str, object]:
    source, settings = results.source, results.prepared.settings
    assumptions = results.prepared.dataset.assumptions
    return {
        "id": source.id,
        "name": source.name,
        "credit": source.credit,
        "status": source.status,
        "last_date": source.last_date,
        "weekly": source.weekly,
        "disease": source.disease,
        "measure": source.measure,
        "out_of_season": source.out_of_season,
        "generation_time": settings.generation_time,
        "k": settings.k,
        "delay_days": rounded_delay(assumptions),
        "incomplete_days": results.prepared.dataset.rules.incomplete_days,
        "lag_days": {
            method.id: round(method.lag_days(assumptions), 2)
            for method in applicable_methods(assumptions)
        },
    }


def _method(method_id: str, everything: Sequence[Results]) -> dict[str, object]:
    method = METHODS[method_id]
    all_assumptions = (results.prepared.dataset.assumptions for results in everything)
    return {
        "id": method.id,
        "name": method.name,
        "citation": method.citation,
        "headline": method.id == HEADLINE,
        "looks_ahead": method.looks_ahead,
        # For the first source that uses it; each source lists its own.
        "lag_days": round(method.lag_days(next(filter(method.applies, all_assumptions))), 2),
    }


def _region(source: Source, summary: RegionSummary) -> dict[str, object]:
    region, now, activity = summary.region, summary.now, activity_of(source, summary)

    def rounded(value: float | None, decimals: int) -> float | None:
        return None if value is None else round(value, decimals)

    return {
        "source": source.id,
        "id": region.id,
        "name": region.name,
        "kind": region.kind,
        "parent": region.parent,
        "place": region.place,
        "population": region.population,
        "last_date": summary.last_report or region.last_date,
        "week_ending": now.date,
        "r": rounded(now.r, 3),
        "r_lo": rounded(now.lo, 3),
        "r_hi": rounded(now.hi, 3),
        "trend": _TRENDS[now.trend] or None,
        "cases_7_days": rounded(now.cases, 1),
        "incidence": rounded(now.incidence, 2),
        "level": activity.step.id if activity else None,
    }
