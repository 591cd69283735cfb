"""A region's page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.places.activity import activity_of, season_start
from site_builder.analysis.regions.estimates import applicable_methods
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.cleaning import Repair
from site_builder.cleaning.wording import WORDING
from site_builder.dispersion.wording import REASONS
from site_builder.render.kit.count_marks import forecast_fan
from site_builder.render.kit.language import Language, sort_key
from site_builder.render.kit.once import once
from site_builder.render.kit.page import Page
from site_builder.render.kit.wording import distinct_names, kind_of, verdict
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
    periods: list[str]
    cut: bool
    reasons: list[str]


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
    charts = once(summary, "page", lambda: _charts(results, summary))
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
            "repairs": _repairs(results, region, language),
            "chart_data": {
                "path": f"{source.id}/{region.id}",
                "name": f"{name} ({kind})" if kind else name,
                "population": region.population,
                "hasDispersion": bool(dispersion),
                "events": _events(source, [*ancestors, region], language),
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
    now = summary.now
    return _("%(place)s, %(date)s: %(trend)s. Cases, reproduction number and data.") % {
        "place": language.region_name(summary.region),
        "date": language.date(now.date or summary.region.last_date),
        "trend": _(verdict(now)),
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
    data = {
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
    activity = activity_of(source, summary)
    return {"firstMonth": season_start(summary), "usualPeak": activity and activity.usual_peak}


def _events(source: Source, lineage: list[Region], language: Language) -> list[dict[str, str]]:
    within = {None, *(region.id for region in lineage)}
    return [
        {"first": str(event.first), "last": str(event.last), "label": language.label(event.label)}
        for event in source.events
        if event.region in within
    ]


def _repairs(results: Results, region: Region, language: Language) -> list[_Repairs]:
    notes = results.prepared.dataset.repaired[region.id].notes
    reasons = [
        each.reason for each in results.prepared.exclusions.get(region.id, ()) if each.reason
    ]
    listed = []
    for kind in map(Repair, np.setdiff1d(notes, (Repair.NONE, Repair.WEEKLY)).tolist()):
        days = np.flatnonzero(notes == kind)
        runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
        periods = [_run(region, run[0], run[-1], language) for run in runs[::-1][:_MOST_PERIODS]]
        own_reasons = reasons if kind == Repair.EXCLUDED else []
        cut = len(runs) > _MOST_PERIODS
        listed.append(_Repairs(*WORDING[kind], days.size, periods, cut, own_reasons))
    return listed


def _run(region: Region, first: int, last: int, language: Language) -> str:
    period = language.period(region.date_of(first), region.date_of(last))
    if first < last or np.isnan(region.reported[first]):
        return period
    count = language.number(region.reported[first])
    return f"{period} ({language.gettext('published: %(count)s') % {'count': count}})"
