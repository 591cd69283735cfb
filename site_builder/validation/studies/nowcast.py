"""The nowcast on the German hub's task, and the latest R on the releases of its day."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from site_builder.analysis.model import Rules
from site_builder.analysis.settings import delay_weights
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.sources.catalogue.diseases import preset
from site_builder.sources.model import Source
from site_builder.validation.check import (
    Check,
    RealData,
    at_least,
    at_most,
    beside_peer,
    between,
    own_target,
    skipped,
    skipped_benchmark,
)
from site_builder.validation.experiments.nowcast import (
    HUB_LEVELS,
    interval_scores,
    latest_r,
    outcomes,
    read_releases,
    score,
)

TITLE = "The nowcast: the German hub's task (Wolffram et al. 2023), and R in real time"

_HUB_FIRST, _HUB_LAST = date(2021, 11, 23), date(2022, 4, 29)
_HUB_MAX_DELAY, _HUB_DAYS = 40, 29
_HUB_LEVELS = {"national": ("nation", slice(1), 100), "age": ("ages", slice(1, None), 18.5)}
_FLU_WEEKS = 4  # that RESPINOW's teams nowcast, and after which its truth is taken
_MARGIN = timedelta(weeks=8)  # of releases to learn from at the start, and to settle at the end
_EVERY_DAYS = 3  # shares no factor with a week
_US_FEEDS = {"us-covid": "covid-19", "us-rsv": "rsv"}


def checks(real: RealData) -> Iterator[Check]:
    if real.benchmarks:
        folder = real.benchmarks / "releases"
        hospitals = read_releases(folder, "de-hosp", "DE/00+")
        yield from _hub_checks(folder, hospitals)
        yield from _hospital_checks(hospitals)
        yield from _influenza_checks(folder)
        yield from _us_checks(read_releases(folder, "us-flu", "US"), "us-flu", "influenza")
    else:
        yield skipped_benchmark("German hospitalisations, and German and US influenza")
    for kind, disease in _US_FEEDS.items():
        if source := real(kind):
            yield from _us_checks(source, kind, disease)
        else:
            yield skipped(f"{kind}: bias of the latest R", kind)


def _hub_checks(folder: Path, source: Source) -> Iterator[Check]:
    days = [day for day in source.release_dates if _HUB_FIRST <= day <= _HUB_LAST]
    final = outcomes(folder, "de-hosp", "within_40_days", source)
    scored = score(source, Rules(max_delay=_HUB_MAX_DELAY), days, final, _HUB_DAYS, sum_days=7)
    published = pd.read_csv(folder / "de-hosp-published-scores.csv")
    published = published[published["task"] == "within_40_days"]
    for level, (label, regions, most) in _HUB_LEVELS.items():
        theirs = published[published["level"] == level].set_index("model")["score"]
        teams = theirs[~theirs.index.str.contains("Ensemble")]
        quantity, wis = f"Hub task, {label}: WIS", scored.wis(regions)
        yield own_target(quantity, wis, at_most(most), form=".1f")
        yield beside_peer(quantity, wis, "best team", teams.min(), form=".1f")
        yield beside_peer(quantity, wis, "ensemble", theirs["MeanEnsemble"], form=".1f")
        quantity = f"Hub task, {label}: held by the 95% interval"
        yield own_target(quantity, scored.held(regions), between(0.92, 0.98, ".0%"), form=".1%")


def _hospital_checks(source: Source) -> Iterator[Check]:
    assumptions, days = Assumptions(generation_time("hotz")), _judged(source)[::_EVERY_DAYS]
    ours = latest_r(source, Rules(), assumptions, days, complete=True)
    plain = latest_r(source, Rules(), assumptions, days, complete=False)
    for what, value, target, without in (
        ("bias", ours.bias, between(-0.02, 0.02, ".0%"), plain.bias),
        ("interval holds its later value", ours.held, at_least(0.93, ".0%"), plain.held),
        ("false declines", ours.false_declines, between(0, 0.02, ".0%"), plain.false_declines),
    ):
        quantity, remark = f"German hospitalisations, latest R: {what}", _without(without)
        yield own_target(quantity, value, target, form=".1%", remark=remark)


def _us_checks(source: Source, label: str, disease: str) -> Iterator[Check]:
    keys = preset(disease, "admissions", {})
    assumptions = Assumptions(
        generation_time(keys["generation_time"]),
        covid_presets=False,
        weekly=True,
        delay=delay_weights(None, keys["delay_days"]),
    )
    ours, plain = (
        latest_r(source, Rules(), assumptions, _judged(source), complete).bias
        for complete in (True, False)
    )
    quantity, target = f"{label}: bias of the latest R", between(-0.01, 0.01, ".0%")
    yield own_target(quantity, ours, target, form=".2%", remark=_without(plain))


def _influenza_checks(folder: Path) -> Iterator[Check]:
    """RKI's weekly file against no nowcast, and RESPINOW's task against its teams."""
    source = read_releases(folder, "de-flu", "Deutschland")
    final = outcomes(folder, "de-flu", "cases", source)
    scored = score(source, Rules(), _judged(source), final, _FLU_WEEKS)
    ratio = scored.wis() / scored.wis_uncorrected()
    yield own_target("German influenza: WIS over that of no nowcast", ratio, at_most(1), form=".2f")

    source = read_releases(folder, "de-survstat-flu", "DE/00+")
    final = outcomes(folder, "de-survstat-flu", "cases", source)
    teams = pd.read_csv(
        folder / "de-survstat-flu-competitors.csv.gz", parse_dates=["as_of", "date"]
    )
    days = sorted({moment.date() for moment in teams["as_of"]} & set(_judged(source)))
    scored = score(source, Rules(max_delay=7 * _FLU_WEEKS), days, final, _FLU_WEEKS)
    ours = interval_scores(scored.quantiles, scored.final)
    for name, team in teams.groupby("model"):
        release = pd.DatetimeIndex(days).get_indexer(pd.Index(team["as_of"]))
        region = final.columns.get_indexer(pd.Index(team["region"]))
        week = _FLU_WEEKS - 1 - (team["as_of"] - team["date"]).dt.days.to_numpy() // 7
        shared = (release >= 0) & (region >= 0) & (week >= 0)
        cells = release[shared], region[shared], week[shared]
        quantiles = team[[f"q{level:g}" for level in HUB_LEVELS]].to_numpy()[shared]
        pairs = np.array([ours[cells], interval_scores(quantiles, scored.final[cells])])
        own, theirs = pairs[:, ~np.isnan(pairs).any(axis=0)].mean(axis=1)
        quantity = "RESPINOW's influenza: WIS where that team has a nowcast"
        yield beside_peer(quantity, own, str(name), theirs, form=".2f")


def _judged(source: Source) -> list[date]:
    first, last = source.release_dates[0] + _MARGIN, source.release_dates[-1] - _MARGIN
    return [day for day in source.release_dates if first <= day <= last]


def _without(value: float) -> str:
    return f"Without the nowcast: {value:.1%}."
