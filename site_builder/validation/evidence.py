"""The evidence that the methods page shows, computed afresh by every build."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.results import Prepared
from site_builder.arrays import Floats
from site_builder.rt import Estimate, cori
from site_builder.simulate.seir import simulate_seir
from site_builder.sources.catalogue import COVID_19
from site_builder.sources.model import Region, Source, on_calendar
from site_builder.validation.experiments.seir import FIRST_JUDGED_DAY, estimate_runs, seir_study
from site_builder.validation.quick_figures import PaperFigure, quick_figures

_SEIR_RUNS = 10_000
_DAYS_SHOWN = 300
_YEAR_OF_THE_PAPERS = 2020
_FEWEST_DAYS = 14
_COVID_GENERATION_DAYS = range(3, 8)  # as in Bonifazi et al.'s Figure 2


@dataclass(frozen=True, eq=False)
class SeirEvidence:
    """One simulated epidemic, and the coverage of many, by day."""

    infected: Floats
    infectious: Floats
    true_r: Floats
    from_infected: Estimate
    from_infectious: Estimate
    runs: int
    coverage: Floats  # NaN on the first days, which are not judged


@dataclass(frozen=True, eq=False)
class Comparison:
    """One region's R in several variants, by report date from ``start``."""

    source: Source
    region: Region
    start: date
    variants: Mapping[str, Floats]
    # Both are over the days on which every variant has an estimate.
    median_gap: float  # between the highest and the lowest
    same_side: float  # the share of days on which all are on the same side of 1


@dataclass(frozen=True, eq=False)
class Evidence:
    sources: Sequence[Prepared]
    seir: SeirEvidence
    paper_figures: Sequence[PaperFigure]
    publishers: Comparison | None  # Germany from the counts of RKI and of JHU
    profiles: Comparison | None  # the generation times hotz and seir
    fixed_days: Comparison | None  # generations of a fixed length, named by their days


def gather_evidence(sources: Sequence[Prepared], seed: int) -> Evidence:
    """Run what applies to the site's sources; findings about COVID-19 need a source of it."""
    covid = [prepared for prepared in sources if prepared.settings.disease == COVID_19]
    daily = [prepared for prepared in covid if not prepared.source.weekly]
    return Evidence(
        sources=sources,
        seir=_seir_evidence(seed % 2**32),
        paper_figures=quick_figures() if covid else (),
        publishers=_publishers(covid),
        profiles=_profiles(daily[0]) if daily else None,
        fixed_days=_fixed_days((daily or sources)[0]),
    )


def _seir_evidence(seed: int) -> SeirEvidence:
    run = simulate_seir(1, np.random.default_rng(seed))
    sharp, late = (
        Estimate(estimate.r[0], estimate.lo[0], estimate.hi[0])
        for estimate in (estimate_runs(run.infected), estimate_runs(run.infectious, days_back=1))
    )
    coverage = seir_study(_SEIR_RUNS, seed).coverage
    coverage[:FIRST_JUDGED_DAY] = np.nan
    return SeirEvidence(
        run.infected[0], run.infectious[0], run.true_r[0], sharp, late, _SEIR_RUNS, coverage
    )


def _cases(prepared: Prepared, region: Region) -> Floats:
    return prepared.dataset.repaired[region.id].counts.cases


def _publishers(sources: Sequence[Prepared]) -> Comparison | None:
    by_kind = {
        prepared.settings.kind: prepared
        for prepared in sources
        if "germany" in prepared.source.by_id
    }
    if not {"rki", "jhu"} <= by_kind.keys():
        return None
    germany, variants = by_kind["rki"].source.by_id["germany"], {}
    for kind in ("rki", "jhu"):
        own = by_kind[kind].source.by_id["germany"]
        r = cori(_cases(by_kind[kind], own)).r
        variants[kind.upper()] = on_calendar(r, own.start, germany.start, germany.reported.size)
    return _comparison(by_kind["rki"], germany, variants)


def _profiles(prepared: Prepared) -> Comparison | None:
    region = prepared.source.places[0]
    variants = {name: cori(_cases(prepared, region), name).r for name in ("hotz", "seir")}
    return _comparison(prepared, region, variants)


def _fixed_days(prepared: Prepared) -> Comparison | None:
    region, assumptions = prepared.source.places[0], prepared.dataset.assumptions
    assumed = round(assumptions.generation.mean)
    nearby = range(max(assumed - 2, 1), assumed + 3)
    variants = {
        str(days): cori(_cases(prepared, region), [0] * (days - 1) + [1]).r
        for days in (_COVID_GENERATION_DAYS if assumptions.covid_presets else nearby)
    }
    return _comparison(prepared, region, variants)


def _comparison(
    prepared: Prepared, region: Region, variants: Mapping[str, Floats]
) -> Comparison | None:
    """Keep the months that the papers discuss, or else the latest ones."""
    stacked = np.array(list(variants.values()))
    days = np.flatnonzero(~np.isnan(stacked).any(axis=0))
    if days.size < _FEWEST_DAYS:
        return None
    if prepared.settings.disease == COVID_19 and region.start.year <= _YEAR_OF_THE_PAPERS:
        days = days[days < days[0] + _DAYS_SHOWN]
    else:
        days = days[days > days[-1] - _DAYS_SHOWN]
    lowest, highest = stacked[:, days].min(axis=0), stacked[:, days].max(axis=0)
    return Comparison(
        source=prepared.source,
        region=region,
        start=region.date_of(days[0]),
        variants={name: r[days[0] : days[-1] + 1] for name, r in variants.items()},
        median_gap=float(np.median(highest - lowest)),
        same_side=float(np.mean((lowest > 1) == (highest > 1))),
    )
