"""The period on which a region's charts open, and the first of them as it stands in the HTML."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from markupsafe import Markup

from site_builder.analysis.holidays import holiday_days
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.arrays import Ints
from site_builder.forecast.quantiles import HORIZONS
from site_builder.messages import translatable
from site_builder.render.kit.charts.count_chart import count_chart
from site_builder.render.kit.charts.count_marks import HEIGHT, Marks, count_marks, repaired_days
from site_builder.render.kit.language import Language
from site_builder.render.pages.region.figures import COUNTS_GRIDLINES, HOLIDAYS, REPAIRS_AT

_PERIODS = (182, 365)  # those of the page's buttons on which it may open
_MOST_BARS = 400  # longer periods are drawn by the week, which keeps the page small
# In the order of the figure's traces, as the legend must not change when Plotly takes over.
_LEGEND = {
    "bars": translatable("Cases"),
    "late": translatable("Expected with late reports"),
    "mean": translatable("7-day mean"),
    "median": translatable("Forecast"),
    "wide": translatable("50% and 90% intervals"),
    "repaired": translatable("Repaired or left out"),
    "holiday": translatable("Public holiday"),
}


@dataclass(frozen=True)
class FirstChart:
    whole: tuple[date, date]
    opening: str  # the button that is pressed
    holidays: Ints  # the region's days, with those of the forecast, as they explain its dips
    marks: Marks | None  # None where nothing was ever counted

    def svg(self, language: Language) -> Markup:
        assert self.marks is not None
        return count_chart(self.marks, language, "first", COUNTS_GRIDLINES)

    @property
    def legend(self) -> list[tuple[str, str]]:
        return [entry for entry in _LEGEND.items() if self.marks and entry[0] in self.marks.paths]


def first_chart(results: Results, summary: RegionSummary, has_forecast: bool) -> FirstChart:
    """Open on the last months, or on as many as it takes to show an estimate."""
    source, region, dataset = results.source, summary.region, results.prepared.dataset
    last = source.last_date + timedelta(weeks=HORIZONS[-1]) if has_forecast else region.last_date
    silent = (last - summary.last_estimate).days if summary.last_estimate else None
    length = next((days for days in _PERIODS if silent is not None and silent < 0.6 * days), None)
    whole = region.start - timedelta(1), last + timedelta(1)
    first = max(whole[0], whole[1] - timedelta(length)) if length else whole[0]
    marked = holiday_days(dataset, region, region.reported.size + 7 * HORIZONS[-1])
    holidays = np.flatnonzero(marked)
    has_cases = (dataset.repaired[region.id].counts.cases > 0).any()
    marks = _marks(results, summary, (first, whole[1]), holidays) if has_cases else None
    return FirstChart(whole, str(length or "all"), holidays, marks)


def _marks(
    results: Results, summary: RegionSummary, period: tuple[date, date], holidays: Ints
) -> Marks:
    region, weekly = summary.region, results.source.weekly
    repaired, begin = results.prepared.dataset.repaired[region.id], region.day_of(period[0])
    days = (period[1] - period[0]).days
    thinned = not weekly and days > _MOST_BARS
    marks = count_marks(
        results,
        summary,
        period,
        by_week=weekly or thinned,
        daily_scale=not weekly,
        include=np.fmax.reduce(repaired.counts.cases[max(begin, 0) :]) if thinned else 0,
    )
    repairs = repaired_days(repaired.notes)
    if weekly:
        repairs &= np.isfinite(region.reported)
    dots = {"repaired": (np.flatnonzero(repairs), REPAIRS_AT)}
    if days <= HOLIDAYS["longest"]:
        dots["holiday"] = holidays, HOLIDAYS["at"]
    paths = dict(marks.paths)
    for name, (when, height) in dots.items():
        across = when[(when >= begin) & (when <= begin + days)] - begin
        if thinned:
            across = np.unique(across - across % 7)
        if across.size:
            steps = "".join(f"m{step} 0h0" for step in np.diff(across).tolist())
            paths[name] = f"M{across[0]} {height * HEIGHT:.0f}h0{steps}"
    return replace(marks, paths=paths)
