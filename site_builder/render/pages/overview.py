"""A source's page: a sentence, a map and a table for each level."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from shapely.geometry.base import BaseGeometry

from site_builder.analysis.places.activity import Step, activity_of, steps_by_week
from site_builder.analysis.regions.levels import Level
from site_builder.analysis.regions.summary import RegionSummary, Situation
from site_builder.analysis.results import Results
from site_builder.arrays import Floats
from site_builder.render.kit.language import Language, sort_key
from site_builder.render.kit.late_reports import late_reports
from site_builder.render.kit.maps.drawing import Map, draw_map
from site_builder.render.kit.page import Page
from site_builder.render.kit.words.activity import activity_legend
from site_builder.render.kit.words.grammar import capitalised
from site_builder.render.kit.words.wording import (
    STABLE,
    distinct_names,
    level_words,
    shown_trend,
    trend_words,
    verdict,
)
from site_builder.rt.trend import Trend

_R_BREAKS = (0.7, 0.85, 0.95, 1.05, 1.2, 1.4)
_INCIDENCE_BREAKS = (1, 5, 25, 100, 500)
_CASE_BREAKS = (10, 50, 250, 1000, 5000)
_DAYS_BEHIND = 14  # a level that ends this long before its source says so


@dataclass(frozen=True)
class _Shape:
    id: str
    fill: str
    title: str
    path: str
    marker: bool


@dataclass(frozen=True)
class _Row:
    summary: RegionSummary
    now: Situation
    label: str
    about: str
    trend_order: int | None


@lru_cache(maxsize=8)  # several feeds have one map
def _map_of(
    shapes: tuple[tuple[str, BaseGeometry], ...], backdrop: tuple[BaseGeometry, ...]
) -> Map:
    return draw_map(dict(shapes), backdrop)


class Overview:
    """One source's maps, drawn once for all languages."""

    def __init__(self, results: Results) -> None:
        self.results = results

    @cached_property
    def drawn(self) -> Map:
        shapes = self.results.prepared.boundaries
        return _map_of(tuple(shapes.shapes.items()), shapes.backdrop) if shapes else Map(0, 0, {})

    def has_map(self, level: Level) -> bool:
        drawn = sum(each.region.id in self.drawn.paths for each in level.regions)
        return 2 * drawn >= len(level.regions)

    def _on_map(self, level: Level) -> list[tuple[Level, int]]:
        """Its own regions, and those of finer levels without a map, such as Greenland."""
        finer = self.results.levels[self.results.levels.index(level) + 1 :]
        alike = [other for other in finer if not self.has_map(other) and other.date == level.date]
        return [
            (member, row)
            for member in (level, *alike)
            for row, summary in enumerate(member.regions)
            if summary.region.id in self.drawn.paths
        ]

    def _history_path(self, level: Level) -> str:
        return f"figures/{self.results.source.id}/weeks-{level.id}.json"

    def histories(self) -> dict[str, str]:
        """By path, what each map's slider needs: per region its weeks' trends as digits, its R in
        hundredths, its cases, its population, and its levels as digits.
        """
        mapped = filter(self.has_map, self.results.levels)
        return {self._history_path(level): self._history(level) for level in mapped}

    def _history(self, level: Level) -> str:
        history = {
            "trends": [*(trend.id for trend in Trend), STABLE],
            "levels": ["unknown", *(step.id for step in Step)],
            "rBreaks": _R_BREAKS,
            "loadBreaks": _load_breaks(level),
            "perHead": level.per_head,
            "tallies": np.column_stack([level.growing, level.declining]).tolist(),
            "regions": {
                member.regions[row].region.id: [
                    _trend_digits(member, row),
                    _whole(100 * member.r[row]),
                    _whole(member.cases[row]),
                    member.regions[row].region.population,
                    self._steps(member, row),
                ]
                for member, row in self._on_map(level)
            },
        }
        return json.dumps(history, separators=(",", ":"))

    def _steps(self, level: Level, row: int) -> str:
        source, summary = self.results.source, level.regions[row]
        steps = steps_by_week(source, summary, level.date, level.weeks)
        # As with the trend, the last week is the headline's, which may be some days older.
        latest = activity_of(source, summary) if level.now[row].cases is not None else None
        steps[-1] = latest.step if latest else 0
        return "".join(map(str, steps.tolist()))

    def view(self, level: Level, language: Language) -> dict[str, object]:
        regions = [each.region for each in level.regions]
        label = language.gettext(level_words(level.kind, regions)[0])
        if sum(other.kind == level.kind for other in self.results.levels) > 1:
            label = f"{label} ({language.number(len(regions))})"
        measure = "load" if level.quiet else "trend"
        parents = {region.parent for region in regions}
        above = [self.drawn.paths.get(parent or "", "") for parent in sorted(parents, key=str)]
        return {
            "level": level,
            "label": label,
            "choice": (level.id, label),
            "ends_early": (self.results.source.last_date - level.date).days > _DAYS_BEHIND,
            "headline": headline(level, language),
            "breakdown": _breakdown(level, language),
            "map": self.drawn if self.has_map(level) else None,
            "measure": measure,
            "shapes": self._shapes(level, measure, language),
            "borders": "".join(above) if len(above) > 1 else "",
            "legends": _legends(level, language),
            "has_levels": any(activity_of(self.results.source, each) for each in level.regions),
            "history_path": self._history_path(level),
            "completed": any(late_reports(self.results, each) for each in level.regions),
            "rows": self._rows(level, language, with_parents=len(parents) > 1),
        }

    def _shapes(self, level: Level, measure: str, language: Language) -> list[_Shape]:
        members = [
            (member.regions[row].region, member.now[row]) for member, row in self._on_map(level)
        ]
        names = distinct_names([region for region, _ in members], language)
        markers = self.drawn.marked([region.id for region, _ in members])
        shapes = [
            _Shape(
                region.id,
                shown_trend(now) if measure == "trend" else _load_fill(now, level),
                f"{name}: {language.gettext(verdict(now))}",
                markers.get(region.id, self.drawn.paths[region.id]),
                region.id in markers,
            )
            for (region, now), name in zip(members, names, strict=True)
        ]
        return sorted(shapes, key=lambda shape: shape.marker)  # on top of their neighbours

    def _rows(self, level: Level, language: Language, *, with_parents: bool) -> list[_Row]:
        by_id = self.results.source.by_id
        names = distinct_names([each.region for each in level.regions], language)
        rows = []
        for summary, now, name in zip(level.regions, level.now, names, strict=True):
            parent = summary.region.parent
            about = language.region_name(by_id[parent]) if parent and with_parents else ""
            order = int(now.trend) if now.trend > Trend.TOO_FEW_CASES else None
            rows.append(_Row(summary, now, name, about, order))
        return sorted(rows, key=lambda row: sort_key(row.label))


def source_page(overview: Overview, language: Language) -> Page:
    results = overview.results
    source = results.source
    name = language.source_name(source)
    return Page(
        path=f"{source.id}/index.html",
        template="source/page.html",
        title=name,
        description=description_of(results, language),
        context={
            "overview": results,
            "views": [overview.view(level, language) for level in results.levels],
            "failed": [each.region for each in results.regions.values() if each.failed],
            "has_forecasts": results.forecasts is not None,
        },
        sources=[source],
    )


def description_of(results: Results, language: Language) -> str:
    _ = language.gettext
    name = language.source_name(results.source)
    values = {"source": name, "date": language.date(results.source.last_date)}
    return _("%(source)s: trend, reproduction number and cases by place, to %(date)s.") % values


def headline(level: Level, language: Language) -> str:
    _ = language.gettext
    total = language.number(len(level.regions))
    if level.few_cases:
        count = language.number(level.count(Trend.TOO_FEW_CASES)[-1])
        quiet = _(
            "Few cases are being reported: too few for a trend in %(count)s of %(total)s places."
        )
        return quiet % {"count": count, "total": total}
    sentence = level_words(level.kind, [each.region for each in level.regions])[1]
    return _(sentence) % {"count": language.number(level.growing[-1]), "total": total}


def _breakdown(level: Level, language: Language) -> str:
    _, few = language.gettext, level.few_cases
    stable = sum(now.stable for now in level.now)
    parts = (
        (_("growing or likely growing in %(count)s"), level.growing[-1] if few else 0),
        (_("declining or likely declining in %(count)s"), level.declining[-1]),
        (_("stable in %(count)s"), stable),
        (_("no clear trend in %(count)s"), level.count(Trend.NOT_CHANGING)[-1] - stable),
        (_("too few cases in %(count)s"), 0 if few else level.count(Trend.TOO_FEW_CASES)[-1]),
        (_("no estimate in %(count)s"), level.count(Trend.UNKNOWN)[-1]),
    )
    text = ", ".join(words % {"count": language.number(count)} for words, count in parts if count)
    return f"{capitalised(text)}." if text else ""


def _trend_digits(level: Level, row: int) -> str:
    summary = level.regions[row]
    stable = summary.by_week(summary.stable, level.date, level.weeks) == 1
    stable[-1] = level.now[row].stable
    return "".join(map(str, np.where(stable, len(Trend), level.trend[row]).tolist()))


def _whole(values: Floats) -> list[int | None]:
    return [None if value != value else int(value) for value in np.round(values).tolist()]


def _load_breaks(level: Level) -> tuple[int, ...]:
    return _INCIDENCE_BREAKS if level.per_head else _CASE_BREAKS


def _load_fill(now: Situation, level: Level) -> str:
    load = now.incidence if level.per_head else now.cases
    if load is None or now.cases is None:
        return "unknown"
    if round(now.cases) == 0:
        return "load0"
    return f"load{1 + sum(load >= limit for limit in _load_breaks(level))}"


def _legends(level: Level, language: Language) -> dict[str, list[tuple[str, str]]]:
    def classes(breaks: Sequence[float], decimals: int) -> list[str]:
        limits = [language.number(limit, decimals) for limit in breaks]
        return [f"< {limits[0]}", *(f"{a}–{b}" for a, b in pairwise(limits)), f"≥ {limits[-1]}"]

    trends = list(trend_words(language).items())
    loads = ["0", *classes(_load_breaks(level), 0)]
    return {
        "trend": trends,
        "level": activity_legend(language),
        "r": [(f"r{step}", words) for step, words in enumerate(classes(_R_BREAKS, 2))]
        + trends[-2:],
        "load": [(f"load{step}", words) for step, words in enumerate(loads)]
        + [("unknown", language.gettext("No data"))],
    }
