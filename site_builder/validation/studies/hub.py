"""The ``atlas`` forecast on the European Forecast Hub's task, and on other data."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import compress

import numpy as np

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.forecasts.backtest import (
    forecast,
    forecasters_for,
    look_back,
    weeks_until,
)
from site_builder.analysis.forecasts.scoreboard import Scoreboard, sample, scorable, scoreboard
from site_builder.analysis.model import Dataset, Rules
from site_builder.arrays import Floats
from site_builder.forecast.atlas import atlas_forecast
from site_builder.forecast.forecasters import ATLAS, BASELINE
from site_builder.forecast.quantiles import HORIZONS, interval_index
from site_builder.forecast.scores import held
from site_builder.rt.generation_time import generation_time
from site_builder.rt.johnson.dispersion import COVID_K
from site_builder.rt.model import Assumptions
from site_builder.sources.model import Region, Source
from site_builder.validation.check import (
    Check,
    RealData,
    at_most,
    beside_peer,
    between,
    own_target,
    skipped,
    under,
)

TITLE = "The atlas forecast: the European COVID-19 Forecast Hub's task, and other data"

# The EU's 27, Iceland, Liechtenstein, Norway, Switzerland and the United Kingdom.
COUNTRIES = (
    "AT", "BE", "BG", "CH", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GR", "HR", "HU",
    "IE", "IS", "IT", "LI", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK",
)  # fmt: skip
FIRST, LAST = date(2021, 3, 6), date(2022, 2, 26)
_MOST_RELATIVE_WIS = {1: 0.5, 2: 0.6}
_ENSEMBLE = {1: 0.615, 2: 0.745}
_OTHER_DATA = {"rki": "RKI's districts", "dpc": "Italy's provinces"}
_SMALL_AREAS = ("district", "city", "province")
_SAMPLE = 2000  # forecasts; more than a daily build has time for
_SHORT_DAYS = 28


def checks(real: RealData) -> Iterator[Check]:
    if jhu := real("jhu"):
        yield from _hub_checks(hub_task(jhu))
        for horizon, share in zip(HORIZONS, short_series_coverage(jhu).tolist(), strict=True):
            yield _coverage_check(f"One country's last 4 weeks alone, week {horizon}", share, 0.05)
    else:
        yield skipped("Hub task: relative WIS and 90% coverage", "jhu")
    for source_id, label in _OTHER_DATA.items():
        if source := real(source_id):
            yield from _other_data_checks(source, label)
        else:
            yield skipped(f"{label}: WIS and 90% coverage", source_id)


def hub_task(jhu: Source) -> Scoreboard:
    """Score ``atlas`` and the baseline on the hub's countries and Saturdays."""
    weeks = weeks_until(_dataset(jhu), LAST + timedelta(weeks=max(HORIZONS)))
    countries = [_in_hub(place) for place in weeks.places]
    wanted = np.outer(countries, [FIRST <= day <= LAST for day in weeks.references])
    known = look_back(weeks, wanted)
    made = {each.id: forecast(known, each, seed=0) for each in (ATLAS, BASELINE)}
    return scoreboard(weeks, made, wanted, weeks.outcomes() > 0)


def short_series_coverage(jhu: Source) -> Floats:
    """By horizon, how often the 90% interval holds with no peers, no repairs and 28 days.

    The dates are every fourth of the hub's Saturdays.
    """
    made, outcomes = [], []
    for country in filter(_in_hub, jhu.places):
        for end in range(country.day_of(FIRST) + 1, country.day_of(LAST) + 2, _SHORT_DAYS):
            made.append(atlas_forecast(np.maximum(country.reported[end - _SHORT_DAYS : end], 0)))
            outcomes.append(country.reported[end : end + 14].reshape(2, 7).sum(axis=1))
    observed = np.array(outcomes)
    inside = held(np.array(made), observed)[..., interval_index(0.9)]
    return np.asarray(inside.mean(axis=0, where=observed > 0))


def _in_hub(place: Region) -> bool:
    return place.kind == "country" and place.country_code in COUNTRIES


def _hub_checks(board: Scoreboard) -> Iterator[Check]:
    for score in (score for score in board.scores if score.forecaster == ATLAS):
        most, ours = _MOST_RELATIVE_WIS[score.horizon], score.typical_relative_wis
        quantity = f"Hub task, week {score.horizon}: median country's WIS over the baseline's"
        yield own_target(quantity, ours, at_most(most), form=".3f")
        yield beside_peer(quantity, ours, "ensemble", _ENSEMBLE[score.horizon], form=".3f")
        yield _coverage_check(f"Hub task, week {score.horizon}", score.held(0.9), 0.03)


def _other_data_checks(source: Source, label: str) -> Iterator[Check]:
    """Coverage on all of a source's small areas, and the comparison on a sample of them."""
    small = np.array([place.kind in _SMALL_AREAS for place in source.places])
    dataset = _dataset(source)
    weeks = weeks_until(dataset, max(place.last_date for place in compress(source.places, small)))
    counts = scorable(weeks) & small[:, None, None]
    every, chosen = np.asarray(counts.any(axis=-1)), sample(weeks, counts, _SAMPLE)
    known = look_back(weeks, every)
    atlas = forecast(known, ATLAS, seed=0)
    inside = held(atlas, weeks.outcomes()[every])[..., interval_index(0.9)]
    scored = counts[every] & np.isfinite(atlas[..., 0])

    others = [each for each in forecasters_for(dataset) if each != ATLAS]
    few = replace(known, wanted=chosen, recent=known.recent[chosen[every]])
    made = {each.id: forecast(few, each, seed=0) for each in others}
    made[ATLAS.id] = atlas[chosen[every]]
    board = scoreboard(weeks, made, chosen, counts)
    for index, horizon in enumerate(HORIZONS):
        wis = {score.forecaster.id: score.wis for score in board.at(horizon)}
        rival = min((each.id for each in others), key=wis.__getitem__)
        ratio = wis[ATLAS.id] / wis[rival]
        where = f"{label}, week {horizon}"
        yield own_target(f"{where}: WIS over the next best ({rival})", ratio, under(1), form=".3f")
        yield _coverage_check(where, float(inside[scored[:, index], index].mean()), 0.05)


def _dataset(source: Source) -> Dataset:
    return repair_source(source, Rules(), Assumptions(generation_time("hotz"), k=COVID_K))


def _coverage_check(where: str, share: float, tolerance: float) -> Check:
    aim = between(0.9 - tolerance, 0.9 + tolerance, ".0%")
    return own_target(f"{where}: held by the 90% interval", share, aim, form=".1%")
