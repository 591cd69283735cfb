"""Outbreaks with a known R by date of infection, ours and others', and scores against that R."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.rt.generation_time import generation_time
from site_builder.rt.headline.timing import HALF_WEEK, delay_with_mean, rounded_delay
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Counts, Estimate
from site_builder.simulate.surveillance import simulate_surveillance
from site_builder.validation.studies.coverage import Score, score_bounds

# By file name. ETH's are from Huisman, Scire et al. (2022), rtestim's from Liu et al. (2024), and
# Gostic's were drawn with the code of Gostic et al. (2020).
PUBLISHED = {
    "eth-cases": "ETH's cases",
    "eth-steps": "ETH's steps",
    "gostic": "Gostic's SEIR",
    "rtestim-sars": "rtestim's SARS",
}
SIZES = (20, 300, 5000)  # cases a day
_RUNS, _DAYS, _DELAY_DAYS = 48, 200, 7
_FIRST_SCORED = 21  # day of infection
_BOUNDS = ("", "_lo", "_hi")


@dataclass(frozen=True, eq=False)
class Known:
    """One outbreak. Estimates for it have three rows: R and its bounds."""

    counts: Counts
    assumptions: Assumptions
    true_r: Floats  # by date of infection, as are the peers' stored estimates
    peers: Mapping[str, Floats] = field(default_factory=dict)

    def run(self, method: str = HEADLINE) -> Estimate:
        return METHODS[method].run(self.counts, self.assumptions, 0)

    def by_infection(self, by_report: Floats) -> Floats:
        """Move the headline, or a method with a window of 7 days, to the days that it speaks of."""
        lag = rounded_delay(self.assumptions) + HALF_WEEK
        return np.pad(by_report[:, lag:], ((0, 0), (0, lag)), constant_values=np.nan)

    def readings(self) -> tuple[Floats, Floats]:
        """The headline and its revision, by date of infection."""
        found = self.run()
        revised = np.array([found.extra[f"atlas_revised{end}"] for end in _BOUNDS])
        return self.by_infection(bounds_of(found)), self.by_infection(revised)


def bounds_of(estimate: Estimate) -> Floats:
    return np.array([estimate.r, estimate.lo, estimate.hi])


def simulated(size: int, runs: int = _RUNS) -> list[Known]:
    generation, delay = generation_time("hotz"), delay_with_mean(_DELAY_DAYS)
    made = simulate_surveillance(runs, _DAYS, size, generation, delay, np.random.default_rng(size))
    return [
        Known(Counts(cases, holidays=holidays), Assumptions(generation, delay=delay), r)
        for cases, holidays, r in zip(made.cases, made.holidays, made.r, strict=True)
    ]


def published(folder: Path, name: str) -> list[Known]:
    weights = _read(folder / "r" / "weights.csv", "benchmark", "kind", "weight")
    generation, delay = (
        weights.weight[(weights.benchmark == name) & (weights.kind == kind)].to_numpy(np.float64)
        for kind in ("generation", "delay")
    )
    assumptions = Assumptions(generation_time(generation[1:]), delay=delay / delay.sum())
    table = _read(folder / "r" / f"{name}.csv", "series", "cases", "true_r")
    peers = [column for column in table.columns if f"{column}_lo" in table.columns]
    return [
        Known(
            Counts(np.array(rows.cases, np.float64)),
            assumptions,
            np.array(rows.true_r, np.float64),
            {peer: np.array([rows[peer + end] for end in _BOUNDS]) for peer in peers},
        )
        for _, rows in table.groupby("series", sort=False)
    ]


def _read(path: Path, *columns: str) -> pd.DataFrame:
    try:
        table = pd.read_csv(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Check --benchmarks.") from None
    if not set(columns) <= set(table.columns):
        raise InputError(f"{path}: expected the columns {', '.join(columns)}. Check --benchmarks.")
    return table


def scores(outbreaks: Sequence[Known], *methods: Sequence[Floats]) -> list[Score]:
    """Score each method's estimates by date of infection, on the days that all of them have."""
    truth = np.hstack([each.true_r[_FIRST_SCORED:] for each in outbreaks])
    found = np.array([np.hstack([one[:, _FIRST_SCORED:] for one in each]) for each in methods])
    truth[np.isnan(found).any(axis=(0, 1))] = np.nan
    return [score_bounds(each, truth) for each in found]
