"""The page on superspreading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from site_builder.analysis.superspreading.cluster_tracing import CLUSTER_SIZES, TRACING_RATES
from site_builder.analysis.superspreading.depth import POISSON_GROUPS, RegionDepth
from site_builder.analysis.superspreading.findings import Superspreading
from site_builder.dispersion import flags, goodness_of_fit
from site_builder.dispersion.offspring import MIDDLE_RATE, REPORTING_RATES
from site_builder.dispersion.tracing import EFFECTIVENESS
from site_builder.dispersion.wording import REASONS
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Page
from site_builder.render.pages.superspreading.figures import DepthFigures, groups_figure
from site_builder.sources.model import Source

# At the middle rate, a generation time that varies can give an r above this all by itself.
_FAINT_R = 0.5


@dataclass(frozen=True)
class _Shown:
    key: str  # in the names of its figures, and in the page's address
    name: str
    source: Source
    depth: RegionDepth


def superspreading_page(results: Sequence[Superspreading], language: Language) -> Page:
    """The first region with a typical value gives the headline; charts switch between all."""
    _ = language.gettext
    shown = sorted(_shown(results, language), key=lambda entry: not entry.depth.typical)
    shown[1:] = sorted(shown[1:], key=lambda entry: -entry.depth.typical_days.size)
    figures = {}
    choices: dict[str, list[tuple[str, str]]] = {}
    for entry in shown:
        for name, figure in DepthFigures(entry.depth, language).all().items():
            figures[f"{name}:{entry.key}"] = figure
            choices.setdefault(name, []).append((entry.key, entry.name))
    typical = shown[0].depth.typical.get(MIDDLE_RATE) if shown else None
    uneven = typical is not None and math.isfinite(typical.r_adjusted)
    if typical and uneven:
        figures["groups"] = groups_figure(typical.groups, POISSON_GROUPS, language)
    return Page(
        path="superspreading.html",
        template="superspreading/page.html",
        title=_("Superspreading"),
        description=_("How much of the spread is caused by a few cases, and how sure that is."),
        context={
            "results": results,
            "shown": shown,
            "uneven": uneven,
            "faint": typical is not None and typical.r_adjusted > _FAINT_R,
            "choices": choices,
            "reasons": REASONS,
            "rates": REPORTING_RATES,
            "middle_rate": MIDDLE_RATE,
            "tracing_rates": TRACING_RATES,
            "cluster_sizes": CLUSTER_SIZES,
            "effectiveness": EFFECTIVENESS,
            "thresholds": flags,
            "testing": goodness_of_fit,
            "infinity": math.inf,
        },
        figures=figures,
        sources=[result.source for result in results] or None,
    )


def _shown(results: Sequence[Superspreading], language: Language) -> list[_Shown]:
    depths = [(result.source, depth) for result in results for depth in result.depths]
    names = [language.of(source).region_name(depth.region) for source, depth in depths]
    return [
        _Shown(
            f"{source.id}/{depth.region.id}",
            name if names.count(name) == 1 else f"{name} ({language.source_name(source)})",
            source,
            depth,
        )
        for (source, depth), name in zip(depths, names, strict=True)
    ]
