"""The evidence that the methods page shows, computed afresh by every build."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.results import Study
from site_builder.arrays import Floats
from site_builder.rt import Estimate, cori
from site_builder.simulate.seir import simulate_seir
from site_builder.sources.model import Region, Source, on_calendar
from site_builder.validation.quick_figures import PaperFigure, quick_figures
from site_builder.validation.seir_study import FIRST_JUDGED_DAY, estimate_runs, seir_study

_SEIR_RUNS = 10_000
_DAYS_SHOWN = 300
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
class MethodStudies:
    studies: Sequence[Study]
    about_covid: bool
    seir: SeirEvidence
    paper_figures: Sequence[PaperFigure]
    publishers: Comparison | None  # Germany from the counts of RKI and of JHU
    profiles: Comparison | None  # the generation times hotz and seir
    fixed_days: Comparison | None  # generations of a fixed length, named by their days


def study_methods(studies: Sequence[Study], seed: int) -> MethodStudies:
    """Run what applies to the site's sources; findings about COVID-19 need a source of it."""
    covid = [study for study in studies if study.settings.kind != "table"]
    return MethodStudies(
        studies=studies,
        about_covid=bool(covid),
        seir=_seir_evidence(seed % 2**32),
        paper_figures=quick_figures() if covid else (),
        publishers=_publishers(covid),
        profiles=_profiles(covid[0]) if covid else None,
        fixed_days=_fixed_days((covid or studies)[0]),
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


def _cases(study: Study, region: Region) -> Floats:
    return study.dataset.repaired[region.id].counts.cases


def _publishers(studies: Sequence[Study]) -> Comparison | None:
    by_kind = {study.settings.kind: study for study in studies if "germany" in study.source.by_id}
    if not {"rki", "jhu"} <= by_kind.keys():
        return None
    germany, variants = by_kind["rki"].source.by_id["germany"], {}
    for kind in ("rki", "jhu"):
        own = by_kind[kind].source.by_id["germany"]
        r = cori(_cases(by_kind[kind], own)).r
        variants[kind.upper()] = on_calendar(r, own.start, germany.start, germany.reported.size)
    return _comparison(by_kind["rki"], germany, variants)


def _profiles(study: Study) -> Comparison | None:
    region = study.source.places[0]
    variants = {name: cori(_cases(study, region), name).r for name in ("hotz", "seir")}
    return _comparison(study, region, variants)


def _fixed_days(study: Study) -> Comparison | None:
    region, assumptions = study.source.places[0], study.dataset.assumptions
    assumed = round(assumptions.generation.mean)
    nearby = range(max(assumed - 2, 1), assumed + 3)
    variants = {
        str(days): cori(_cases(study, region), [0] * (days - 1) + [1]).r
        for days in (_COVID_GENERATION_DAYS if assumptions.covid_presets else nearby)
    }
    return _comparison(study, region, variants)


def _comparison(study: Study, region: Region, variants: Mapping[str, Floats]) -> Comparison | None:
    """Keep the months that the papers discuss, or for a user's table the latest ones."""
    stacked = np.array(list(variants.values()))
    days = np.flatnonzero(~np.isnan(stacked).any(axis=0))
    if days.size < _FEWEST_DAYS:
        return None
    if study.settings.kind == "table":
        days = days[days > days[-1] - _DAYS_SHOWN]
    else:
        days = days[days < days[0] + _DAYS_SHOWN]
    lowest, highest = stacked[:, days].min(axis=0), stacked[:, days].max(axis=0)
    return Comparison(
        source=study.source,
        region=region,
        start=region.date_of(days[0]),
        variants={name: r[days[0] : days[-1] + 1] for name, r in variants.items()},
        median_gap=float(np.median(highest - lowest)),
        same_side=float(np.mean((lowest > 1) == (highest > 1))),
    )
