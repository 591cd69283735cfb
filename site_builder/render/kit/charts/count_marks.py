"""A region's counts, late reports and forecast as SVG paths, which hold no words.

One unit across is a day, and the height is ``HEIGHT`` whatever the scale. The stylesheet stretches
them to the page.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning import Repair
from site_builder.forecast.forecasters import ATLAS
from site_builder.forecast.quantiles import HORIZONS, MEDIAN, interval
from site_builder.render.kit.charts.sparklines import line_path
from site_builder.render.kit.late_reports import VISIBLY_INCOMPLETE

HEIGHT = 250
_BARS = [f"V{height}V0" if height else "" for height in range(HEIGHT + 1)]
_DAY_WIDTH, _WEEK_WIDTH = 0.88, 6.4
_MID_WEEK = 3  # a week's bar covers the days that end on its date


@dataclass(frozen=True)
class Marks:
    first: date
    days: int
    top: float  # the count at the upper edge
    bar_width: float
    paths: dict[str, str]  # by class, in the order of drawing; only those that show something


def forecast_fan(results: Results, summary: RegionSummary) -> tuple[list[date], Floats] | None:
    """Weekly totals from the last known week on. The rows: median, 50% bounds, 90% bounds."""
    forecasts, now = results.forecasts, summary.now
    quantiles = forecasts.latest[ATLAS.id].get(summary.region.id) if forecasts else None
    if forecasts is None or quantiles is None:
        return None
    reference = forecasts.reference_date
    dates = [now.date or reference, *(reference + timedelta(weeks=ahead) for ahead in HORIZONS)]
    fan = np.full((5, len(dates)), np.nan if now.cases is None else now.cases)
    fan[:, 1:] = quantiles[:, MEDIAN], *interval(quantiles, 0.5), *interval(quantiles, 0.9)
    return dates, fan


def count_marks(
    results: Results,
    summary: RegionSummary,
    period: tuple[date, date],
    *,
    by_week: bool,
    daily_scale: bool = False,
    forecast: bool = True,
    include: float = 0.0,
) -> Marks:
    """Bars by day or by week. On a ``daily_scale`` a week is drawn as its mean, with a line."""
    first, last = period
    region, step = summary.region, 7 if by_week else 1
    begin = region.day_of(first)
    end = region.day_of(summary.shown_date)
    days = np.arange(end, max(begin, 0) - 1, -step)[::-1]
    per_week = 1 / 7 if daily_scale else 1.0
    counts, so_far, lo, hi = _bars(results, summary, days, by_week) * (per_week if by_week else 1)
    late = np.abs(counts - so_far) > np.maximum(VISIBLY_INCOMPLETE * counts, 0.5)
    mean = per_week * summary.week_cases[days]
    dates, fan = (forecast and forecast_fan(results, summary)) or ([], np.empty((5, 0)))
    fan = per_week * fan
    lines = np.concatenate(
        [counts, so_far, mean if daily_scale else [], fan[0], [include or np.nan]]
    )
    top = _top(lines, np.concatenate([hi[late], fan.ravel()]))

    def heights(values: Floats) -> Ints:
        return np.rint(np.fmin(np.fmax(values * (HEIGHT / top), 0), HEIGHT)).astype(np.int64)

    across = days - begin - _MID_WEEK * by_week
    width = _WEEK_WIDTH if by_week else _DAY_WIDTH
    paths = {}
    if days.size:
        bars = map(_BARS.__getitem__, heights(so_far).tolist())
        paths["bars"] = f"M{across[0]} 0" + f"m{step} 0".join(bars)
    if late.any():
        columns = zip(
            across[late].tolist(),
            *heights(np.array([counts, lo, hi])[:, late]).tolist(),
            strict=True,
        )
        paths["late"] = "".join(
            f"M{x - width / 2:g} 0V{y}h{width}V0" + f"M{x} {low}V{high}" * (low < high)
            for x, y, low, high in columns
        )
    if daily_scale and days.size:
        paths["mean"] = line_path(np.rint(mean * (HEIGHT / top)), step, int(days[0]) - begin)
    if dates:
        known = np.isfinite(fan[0])
        ahead = [(day - first).days for day, shown in zip(dates, known, strict=True) if shown]
        median, lo50, hi50, lo90, hi90 = heights(fan[:, known]).tolist()
        paths["wide"] = _through(ahead + ahead[::-1], hi90 + lo90[::-1])
        paths["narrow"] = _through(ahead + ahead[::-1], hi50 + lo50[::-1])
        paths["median"] = _through(ahead, median)
    return Marks(first, (last - first).days, top, width, paths)


def _bars(results: Results, summary: RegionSummary, days: Ints, by_week: bool) -> Floats:
    """Rows of the count as used, the part of it reported so far, and the nowcast's bounds."""
    region = summary.region
    repaired = results.prepared.dataset.repaired[region.id]
    bars = np.full((4, days.size), np.nan)
    bars[:2] = (summary.week_cases if by_week else repaired.counts.cases)[days]
    if (nowcast := repaired.nowcast) is None:
        return bars
    to_come = np.nan_to_num(nowcast.value - region.reported) * ~repaired_days(repaired.notes)
    if by_week and not results.source.weekly:  # the bounds of several days do not add up to one
        bars[1] -= np.convolve(to_come, np.ones(7))[days]
    else:
        bars[1:] = bars[0] - to_come[days], nowcast.lo[days], nowcast.hi[days]
    return bars


def repaired_days(notes: np.ndarray) -> Bools:
    """Those that charts mark. In a weekly source every day is spread, which is no fault."""
    marked: Bools = (notes != Repair.NONE) & (notes != Repair.WEEKLY)
    return marked


def _top(lines: Floats, bounds: Floats) -> float:
    """As in ``static/js/charts/axis.js``, so that nothing moves when Plotly takes over."""
    low, high = np.fmin.reduce(lines), np.fmax.reduce(lines)
    if not high > 0:
        return 1.0
    reach = max(high - low, high / 2)
    low = max(np.fmin.reduce(bounds, initial=low), low - reach)
    high = min(np.fmax.reduce(bounds, initial=high), high + reach)
    return float(high + (0.07 * (high - low) or 1))


def _through(across: list[int], heights: list[int]) -> str:
    return "M" + " ".join(f"{x} {y}" for x, y in zip(across, heights, strict=True))
