"""A region's page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.counts.repair_notes import switches
from site_builder.analysis.places.activity import season_start
from site_builder.analysis.regions.estimates import applicable_methods
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.arrays import true_runs
from site_builder.cleaning import Repair
from site_builder.cleaning.wording import WORDING
from site_builder.dispersion.wording import REASONS
from site_builder.render.kit.charts.count_marks import forecast_fan, repaired_days
from site_builder.render.kit.language import Language, sort_key
from site_builder.render.kit.once import activity_once, once
from site_builder.render.kit.page import Page
from site_builder.render.kit.words.activity import peak_label
from site_builder.render.kit.words.wording import distinct_names, kind_of, verdict
from site_builder.render.pages.region.figures import SEASONS, days_before_report
from site_builder.render.pages.region.first_chart import FirstChart, first_chart
from site_builder.rt.headline.timing import rounded_delay
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.sources.model import Region, Source

_MOST_PERIODS = 30  # listed for each kind of repair
_FEWEST_FORECASTS = 10  # for a track record to mean anything
_DAYS_BEHIND = 14  # data that end this long before the source's are pointed out
_YEAR = 364  # days


@dataclass(frozen=True)
class _Charts:
    """What is the same in all languages."""

    first: FirstChart
    next_week: dict[str, object] | None
    data: dict[str, object]  # for the browser


@dataclass(frozen=True)
class _Repairs:
    label: str
    explanation: str
    days: int
    runs: list[tuple[date, date, float | None]]  # with the published count of a single day
    cut: bool
    reasons: list[str]
    keys: list[str]  # of atlas.toml, each of which would undo it

    def periods(self, language: Language) -> str:
        published = f" ({language.gettext('published: %(count)s')})"
        return "; ".join(
            language.period(first, last)
            + ("" if count is None else published % {"count": language.number(count)})
            for first, last, count in self.runs
        )


def region_page(
    results: Results, summary: RegionSummary, language: Language, everything: Sequence[Results]
) -> Page:
    source, region, prepared = results.source, summary.region, results.prepared
    ancestors = _ancestors(source, region)
    children = [results.regions[child.id] for child in source.children[region.id]]
    labels = distinct_names([child.region for child in children], language)
    children_end = max((child.region.last_date for child in children), default=region.last_date)
    record = results.forecasts and results.forecasts.records[region.id]
    dispersion = results.superspreading and results.superspreading.regions.get(region.id)
    name, kind = language.region_name(region), kind_of(region, language)
    charts = once(summary, "charts", lambda: _charts(results, summary))
    activity = activity_once(source, summary)
    return Page(
        path=f"{source.id}/{region.id}.html",
        template="region/page.html",
        title=f"{name}{f' ({kind})' if kind else ''} · {language.source_name(source)}",
        description=_description(summary, language),
        context={
            "source": source,
            "results": results,
            "summary": summary,
            "kind": kind,
            "better": _better_source(source, region, everything),
            "ancestors": ancestors,
            "children": sorted(zip(children, labels, strict=True), key=lambda c: sort_key(c[1])),
            "children_end": children_end if _is_behind(children_end, region.last_date) else None,
            "ends_early": _is_behind(region.last_date, source.last_date),
            "forecast": charts.next_week,
            "first_chart": charts.first,
            "comparable_from": charts.data["seasons"] and _comparable_from(source, summary),
            "track_record": record if record and record.n >= _FEWEST_FORECASTS else None,
            "knows_delay": rounded_delay(prepared.dataset.assumptions) > 0,
            "lag_days": days_before_report(prepared, METHODS[HEADLINE]),
            "other_methods": applicable_methods(prepared.dataset.assumptions)[1:],
            "dispersion": dispersion,
            "why_no_dispersion": dispersion
            and dispersion.withheld
            and REASONS[dispersion.withheld],
            "raw": prepared.dataset.rules.raw,
            "rebuilt": prepared.dataset.assumptions.weekly and WORDING[Repair.WEEKLY].explanation,
            "repairs": once(summary, "repairs", lambda: _repairs(results, region)),
            "chart_data": {
                "path": f"{source.id}/{region.id}",
                "name": f"{name} ({kind})" if kind else name,
                "population": region.population,
                "hasDispersion": bool(dispersion),
                "events": _events(source, [*ancestors, region], language),
                "peakLabel": activity and peak_label(activity, language),
                **charts.data,
            },
        },
        sources=[source],
    )


def _better_source(source: Source, region: Region, everything: Sequence[Results]) -> Source | None:
    """The site's source that knows this place better, where the catalogue names one."""
    kind = source.see_also.get(region.place or "")
    return next((each.source for each in everything if each.prepared.settings.kind == kind), None)


def _is_behind(own: date, other: date) -> bool:
    return (other - own).days > _DAYS_BEHIND


def _ancestors(source: Source, region: Region) -> list[Region]:
    if region.parent is None:
        return []
    parent = source.by_id[region.parent]
    return [*_ancestors(source, parent), parent]


def _description(summary: RegionSummary, language: Language) -> str:
    _ = language.gettext
    return _("%(place)s, %(date)s: %(trend)s. Cases, reproduction number and data.") % {
        "place": language.region_name(summary.region),
        "date": language.date(summary.shown_date),
        "trend": _(verdict(summary.now)),
    }


def _charts(results: Results, summary: RegionSummary) -> _Charts:
    region, fan = summary.region, forecast_fan(results, summary)
    first = first_chart(results, summary, fan is not None)
    holidays = np.datetime64(region.start) + first.holidays
    table = next_week = None
    if fan:
        dates, rows = fan[0], np.round(fan[1], 1).tolist()
        table = {"date": [day.isoformat() for day in dates]} | {
            name: [value if value == value else None for value in row]
            for name, row in zip(("median", "lo50", "hi50", "lo90", "hi90"), rows, strict=True)
        }
        next_week = {
            "week_ends": dates[1],
            "median": rows[0][1],
            "lo": rows[3][1],
            "hi": rows[4][1],
        }
    data: dict[str, object] = {
        "forecast": table,
        "holidays": {"date": np.datetime_as_string(holidays).tolist()},
        "dates": [day.isoformat() for day in first.whole],
        "opening": first.opening,
        "seasons": _seasons(results.source, summary),
    }
    return _Charts(first, next_week, data)


def _seasons(source: Source, summary: RegionSummary) -> dict[str, float | None] | None:
    """None for a year or less, and where the seasons shown would be empty."""
    known = np.flatnonzero(np.isfinite(summary.week_cases))
    if not known.size or known[-1] - known[0] < _YEAR:
        return None
    if not (summary.week_cases[known[known > known[-1] - (SEASONS - 1) * _YEAR]] > 0).any():
        return None
    activity = activity_once(source, summary)
    peak = activity.usual_peak if activity else None
    return {"firstMonth": _season_start(summary), "usualPeak": peak}


def _comparable_from(source: Source, summary: RegionSummary) -> date | None:
    """The source's change of method, if it falls within the seasons that are shown."""
    if source.comparable_from is None:
        return None
    last, month = summary.shown_date, _season_start(summary)
    first = date(last.year - (last.month < month) - (SEASONS - 1), month, 1)
    is_shown = source.comparable_from > max(first, summary.region.start)
    return source.comparable_from if is_shown else None


def _season_start(summary: RegionSummary) -> int:
    return once(summary, "season", lambda: season_start(summary))


def _events(source: Source, lineage: list[Region], language: Language) -> list[dict[str, str]]:
    within = {None, *(region.id for region in lineage)}
    return [
        {"first": str(event.first), "last": str(event.last), "label": language.label(event.label)}
        for event in source.events
        if event.region in within
    ]


def _repairs(results: Results, region: Region) -> list[_Repairs]:
    notes = results.prepared.dataset.repaired[region.id].notes
    reasons = [
        each.reason for each in results.prepared.exclusions.get(region.id, ()) if each.reason
    ]
    listed = []
    for kind in map(Repair, np.unique(notes[repaired_days(notes)]).tolist()):
        edges = true_runs(notes == kind)
        runs = [_run(region, first, end - 1) for first, end in edges[::-1][:_MOST_PERIODS].tolist()]
        own_reasons = reasons if kind == Repair.EXCLUDED else []
        days, cut = int((notes == kind).sum()), len(edges) > _MOST_PERIODS
        keys = [way.key for way in switches(results.prepared.dataset, region, kind)]
        listed.append(_Repairs(*WORDING[kind], days, runs, cut, own_reasons, keys))
    return listed


def _run(region: Region, first: int, last: int) -> tuple[date, date, float | None]:
    count = float(region.reported[first])
    published = None if first < last or math.isnan(count) else count
    return region.date_of(first), region.date_of(last), published
