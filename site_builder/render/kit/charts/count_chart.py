"""The light chart of counts: SVG in the page itself, which needs no script and no other file."""

import functools
import math
from datetime import date, timedelta

from markupsafe import Markup, escape

from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.render.kit.charts.count_marks import HEIGHT, Marks, count_marks, forecast_fan
from site_builder.render.kit.language import Language
from site_builder.render.kit.once import once

_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120)
_MOST_DATES = 7  # as many labels as fit on a phone
_FEWEST_DAYS_FOR_MONTHS = 70
_CARD_LINES = 4.5  # at most as many gaps between gridlines


def recent_chart(
    results: Results,
    summary: RegionSummary,
    language: Language,
    *,
    weeks: int = 26,
    forecast: bool = True,
    reference: tuple[float, str] | None = None,
) -> Markup:
    """Weekly totals for a card. ``reference`` is a count to mark with a line, and its label."""

    def draw() -> Marks:
        end = summary.shown_date
        fan = forecast_fan(results, summary) if forecast else None
        first = max(end - timedelta(7 * weeks - 1), summary.region.start)
        period = first, fan[0][-1] if fan else end + timedelta(1)
        return count_marks(results, summary, period, by_week=True, forecast=forecast, include=level)

    level = reference[0] if reference else 0.0
    marks = once(summary, (weeks, forecast, level), draw)
    above = ""
    if reference:
        y = _percent(1 - level / marks.top)
        above = (
            f'<line class="reference" x2="100%" y1="{y}" y2="{y}"/>'
            f'<text class="reference" x="4" y="{y}" dy="-4">{escape(reference[1])}</text>'
        )
    return count_chart(marks, language, "small", _CARD_LINES, above)


def count_chart(
    marks: Marks, language: Language, look: str, lines: float, above: str = ""
) -> Markup:
    """Labels are placed in percent, outside the stretched marks, so they keep their size."""
    _ = language.gettext
    end = marks.first + timedelta(marks.days)
    about = (
        _("Chart of cases from %(first)s, with a forecast to %(last)s")
        if "median" in marks.paths
        else _("Chart of cases from %(first)s to %(last)s")
    ) % {
        "first": language.date(marks.first + timedelta(1), "MMMM y"),
        "last": language.date(end - timedelta(1), "MMMM y"),
    }
    step = _tick_step(marks.top / lines)
    ticks = [step * tick for tick in range(int(marks.top / step) + 1)]
    labels = [language.number(tick, int(step < 1)) for tick in ticks]
    grid = "".join(
        f'<line x2="100%" y1="{y}" y2="{y}"/><text x="-5" y="{y}" dy="4">{label}</text>'
        for y, label in zip((_percent(1 - tick / marks.top) for tick in ticks), labels, strict=True)
    )
    paths = "".join(f'<path class="{name}" d="{path}"/>' for name, path in marks.paths.items())
    return Markup(
        f'<div class="count-chart {look}-chart" style="--digits:{len(labels[-1])}">'
        f'<svg role="img" aria-label="{escape(about)}"><g class="counts">{grid}</g>'
        f'<svg viewBox="0 0 {marks.days} {HEIGHT}" preserveAspectRatio="none">'
        f'<g transform="matrix(1 0 0 -1 0 {HEIGHT})" stroke-width="{marks.bar_width}">{paths}</g>'
        f"</svg>{_dates(marks.first, marks.days, language)}{above}</svg></div>"
    )


def _tick_step(rough: float) -> float:
    """The next of 2, 5 and 10 times a power of ten, as Plotly chooses."""
    base = 10.0 ** math.floor(math.log10(max(rough, 0.1)))
    return base * next(factor for factor in (2, 5, 10) if factor * base >= rough)


@functools.lru_cache(maxsize=512)  # a source's regions share their periods
def _dates(first: date, days: int, language: Language) -> str:
    if days < _FEWEST_DAYS_FOR_MONTHS:
        offsets = range(1, days, 7 * math.ceil(days / 28))
        ticks = [(first + timedelta(offset), "d MMM") for offset in offsets]
    else:
        step = next((n for n in _MONTH_STEPS if days <= 30.5 * n * _MOST_DATES), _MONTH_STEPS[-1])
        start = 12 * first.year + first.month
        months = [n for n in range(start, start + days // 28 + 1) if n % step == 0]
        ticks = [(date(n // 12, n % 12 + 1, 1), "MMM" if n % 12 else "y") for n in months]
    labels = "".join(
        f'<line x1="{x}" x2="{x}" y2="4"/><text x="{x}" y="18">{language.date(day, style)}</text>'
        for day, style in ticks
        if (share := (day - first).days / days) < 0.98
        for x in [_percent(share)]
    )
    return f'<svg class="dates" y="100%"><line x2="100%"/>{labels}</svg>'


def _percent(share: float) -> str:
    return f"{100 * share:.1f}%"
