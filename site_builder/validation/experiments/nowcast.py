"""The nowcast, and the R that rests on it, replayed on past releases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from site_builder.analysis.counts.repair import repair_completed
from site_builder.analysis.model import Rules
from site_builder.analysis.nowcasts.replay import nowcasts_on
from site_builder.analysis.regions.estimates import estimate_region
from site_builder.arrays import Bools, Floats
from site_builder.nowcast import Nowcast
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Estimate
from site_builder.rt.trend import CUTS
from site_builder.sources.as_of import cut
from site_builder.sources.model import Source
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_table

HUB_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])


def read_releases(folder: Path, name: str, first: str) -> Source:
    """One of the benchmarks' tables of releases, with the region called ``first`` at its head."""
    options = TableOptions(release_column="as_of")
    source = read_table(folder / f"{name}-vintages.csv.gz", options, date.max)
    return replace(source, regions=tuple(sorted(source.regions, key=lambda r: r.name != first)))


def outcomes(folder: Path, name: str, column: str, source: Source) -> pd.DataFrame:
    """The final counts, with a row for each ordinal day and a column for each region."""
    truth = pd.read_csv(folder / f"{name}-truth.csv.gz")
    truth["day"] = [date.fromisoformat(day).toordinal() for day in truth["date"]]
    table = truth.pivot(index="day", columns="region", values=column)
    return table[[region.name for region in source.regions]]


@dataclass(frozen=True, eq=False)
class Scored:
    """Nowcasts at ``HUB_LEVELS``, by release, region and date, beside what became of the counts."""

    quantiles: Floats
    reported: Floats
    final: Floats

    def wis(self, regions: slice = slice(None)) -> float:
        return float(np.nanmean(interval_scores(self.quantiles, self.final)[:, regions]))

    def wis_uncorrected(self) -> float:
        return float(np.nanmean(np.abs(self.final - self.reported)))

    def held(self, regions: slice = slice(None)) -> float:
        """How often the 95% interval holds the final count."""
        inside = (self.quantiles[..., 0] <= self.final) & (self.final <= self.quantiles[..., -1])
        return float(
            inside[:, regions].mean(where=~np.isnan(self.final + self.reported)[:, regions])
        )


def interval_scores(quantiles: Floats, final: Floats) -> Floats:
    miss = final[..., None] - quantiles
    return np.asarray(2 * np.maximum(HUB_LEVELS * miss, (HUB_LEVELS - 1) * miss).mean(axis=-1))


def score(
    source: Source,
    rules: Rules,
    days: Sequence[date],
    final: pd.DataFrame,
    periods: int,
    sum_days: int = 1,
) -> Scored:
    """The newest ``periods`` of each day's release. Those taken as complete stand as reported."""
    step = source.period_days
    quantiles, reported, truth = [], [], []
    for day, made in zip(days, nowcasts_on(source, rules, days, sum_days), strict=True):
        assert made is not None
        then = cut(source, day) if made.days.size < periods else None
        newest = then.last_date.toordinal() if then else int(made.days[-1])
        dates = newest - step * np.arange(periods)[::-1]
        counts = (
            _as_reported(source, day, dates[0], periods) if then else made.reported[:, -periods:]
        )
        own = np.repeat(counts[..., None], HUB_LEVELS.size, axis=-1)
        open_ = np.isin(dates, made.days)
        own[:, open_] = made.quantiles(HUB_LEVELS).round()[:, np.isin(made.days, dates)]
        quantiles.append(own)
        reported.append(counts)
        truth.append(final.reindex(dates).to_numpy(float).T)
    return Scored(np.array(quantiles), np.array(reported), np.array(truth))


def _as_reported(source: Source, day: date, first: int, periods: int) -> Floats:
    step, start = source.period_days, date.fromordinal(first)
    histories = (region.releases for region in source.regions if region.releases)
    return np.array([each.known_on(day, start, periods * step)[::step] for each in histories])


@dataclass(frozen=True, eq=False)
class InRealTime:
    """Each release's latest R, beside the R of the same date from the final counts."""

    then: Estimate
    later: Estimate

    @property
    def bias(self) -> float:
        return float(np.mean(self.then.r / self.later.r) - 1)

    @property
    def held(self) -> float:
        return float(np.mean((self.then.lo <= self.later.r) & (self.later.r <= self.then.hi)))

    @property
    def false_declines(self) -> float:
        return float(np.mean(_says_declining(self.then) & ~_says_declining(self.later)))


def _says_declining(estimate: Estimate) -> Bools:
    return estimate.extra["p_growing"] < CUTS[1]


def latest_r(
    source: Source, rules: Rules, assumptions: Assumptions, days: Sequence[date], complete: bool
) -> InRealTime:
    """Replay the first region on ``days``, with the nowcast or, unless ``complete``, without."""
    alone = replace(source, regions=(replace(source.regions[0], parts=()),))
    region = alone.regions[0]

    def headline(known: Source, made: Nowcast | None) -> Floats:
        dataset = repair_completed(known, rules, assumptions, made)
        r = estimate_region(dataset, region.id, 0, [METHODS[HEADLINE]]).headline
        return np.array([r.r, r.lo, r.hi, r.extra["p_growing"]])

    final, pairs = headline(alone, None), []
    nowcasts = nowcasts_on(source, rules, days) if complete else [None] * len(days)
    for day, made in zip(days, nowcasts, strict=True):
        then = headline(cut(alone, day), made)
        for last in np.flatnonzero(~np.isnan(then[0]))[-1:].tolist():
            if not np.isnan(final[0, last]):
                pairs.append((then[:, last], final[:, last]))
    both = np.array(pairs).transpose(1, 2, 0)
    return InRealTime(*(Estimate(r, lo, hi, {"p_growing": p}) for r, lo, hi, p in both))
