"""A region's page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from site_builder.analysis.holidays import holiday_days
from site_builder.analysis.regions.estimates import applicable_methods
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.arrays import Floats
from site_builder.cleaning import Repair
from site_builder.cleaning.wording import WORDING
from site_builder.dispersion.wording import REASONS
from site_builder.forecast.forecasters import ATLAS
from site_builder.forecast.quantiles import HORIZONS, MEDIAN, interval
from site_builder.render.kit.language import Language, sort_key
from site_builder.render.kit.page import Page
from site_builder.render.kit.wording import distinct_names, kind_of, verdict
from site_builder.render.pages.region.figures import days_before_report
from site_builder.rt.headline.timing import rounded_delay
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.sources.model import Region, Source

_MOST_PERIODS = 30  # listed for each kind of repair
_FEWEST_FORECASTS = 10  # for a track record to mean anything
_DAYS_BEHIND = 14  # data that end this long before the source's are pointed out
_PERIODS = (182, 365)  # those of the page's buttons on which it may open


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
    quantiles = results.forecasts.latest[ATLAS.id].get(region.id) if results.forecasts else None
    record = results.forecasts and results.forecasts.records[region.id]
    dispersion = results.superspreading and results.superspreading.regions.get(region.id)
    name, kind = language.region_name(region), kind_of(region, language)
    fan = None if quantiles is None else _fan(results, summary, quantiles)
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
            "forecast": fan and _next_week(fan),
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
                "forecast": fan,
                "holidays": {"date": _holidays(results, region)},
                "events": _events(source, [*ancestors, region], language),
                **_period(summary, fan is not None, source),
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


def _fan(results: Results, summary: RegionSummary, quantiles: Floats) -> dict[str, list[object]]:
    """The forecast as a small table, which starts from the last known week."""
    assert results.forecasts is not None
    reference, now = results.forecasts.reference_date, summary.now
    (lo50, hi50), (lo90, hi90) = interval(quantiles, 0.5), interval(quantiles, 0.9)
    columns = {
        "median": quantiles[:, MEDIAN],
        "lo50": lo50,
        "hi50": hi50,
        "lo90": lo90,
        "hi90": hi90,
    }
    dates = [now.date or reference, *(reference + timedelta(weeks=h) for h in HORIZONS)]
    anchor = None if now.cases is None else round(now.cases, 1)
    fan: dict[str, list[object]] = {"date": [day.isoformat() for day in dates]}
    return fan | {name: [anchor, *np.round(values, 1).tolist()] for name, values in columns.items()}


def _next_week(fan: dict[str, list[object]]) -> dict[str, object]:
    week_ends = date.fromisoformat(str(fan["date"][1]))
    return {
        "week_ends": week_ends,
        "median": fan["median"][1],
        "lo": fan["lo90"][1],
        "hi": fan["hi90"][1],
    }


def _period(summary: RegionSummary, has_forecast: bool, source: Source) -> dict[str, object]:
    """Open on the last months, or on as many as it takes to show an estimate."""
    region = summary.region
    last = source.last_date + timedelta(weeks=HORIZONS[-1]) if has_forecast else region.last_date
    silent = (last - summary.last_estimate).days if summary.last_estimate else None
    fitting = [days for days in _PERIODS if silent is not None and silent < 0.6 * days]
    return {
        "dates": [(region.start - timedelta(1)).isoformat(), (last + timedelta(1)).isoformat()],
        "opening": str(fitting[0]) if fitting else "all",
    }


def _holidays(results: Results, region: Region) -> list[str]:
    """Those of the forecast's weeks too, as they explain its dips."""
    days = region.reported.size + 7 * HORIZONS[-1]
    marked = holiday_days(results.prepared.dataset, region, days)
    return [region.date_of(day).isoformat() for day in np.flatnonzero(marked).tolist()]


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
