"""The report's two charts as SVG paths, which need no script and stretch to any width."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.model import Repaired
from site_builder.arrays import Floats, Ints, true_runs
from site_builder.cleaning.model import Repair
from site_builder.rt.model import Estimate
from site_builder.rt.windows import WEEK, first_known
from site_builder.sources.model import Region

HEIGHT = 400
_STEP = 10  # the width of a bar with its gap
_MOST_STEPS = 400  # more bars than a phone has pixels only make the file larger
_MOST_WITH_GAPS = 100
_WILD = 2  # times the usual upper bound of R, or the highest count that was used
_MOST_DATES = 4  # as many labels as fit on a phone


@dataclass(frozen=True)
class Chart:
    paths: dict[str, str]  # by class in the stylesheet, from back to front
    ticks: list[tuple[float, str]]  # per cent from the top, and label
    beyond: float | None = None  # the tallest bar, if it is cut off at the top


class Days:
    """A region's time axis. A long series is drawn by whole weeks, which end on its last count."""

    def __init__(self, region: Region, cases: Floats, zero: date | None) -> None:
        self.region, self._zero, size = region, zero, cases.size
        self.per_step = 1 if size <= _MOST_STEPS else WEEK * math.ceil(size / WEEK / _MOST_STEPS)
        uncounted = first_known(cases[::-1])
        self._padding = (uncounted - size) % self.per_step
        self.steps = math.ceil((self._padding + size) / self.per_step)
        self.width = _STEP * self.steps

    def _rows(self, daily: Floats) -> Floats:
        padded = np.full(self.steps * self.per_step, np.nan)
        padded[self._padding :][: daily.size] = daily
        return padded.reshape(self.steps, -1)

    def means(self, daily: Floats) -> Floats:
        rows = self._rows(daily)
        known = (~np.isnan(rows)).sum(axis=1)
        return np.asarray(np.nansum(rows, axis=1) / np.where(known, known, np.nan))

    def lasts(self, daily: Floats) -> Floats:
        rows = self._rows(daily)
        last = self.per_step - 1 - np.argmax(~np.isnan(rows[:, ::-1]), axis=1)
        return np.asarray(rows[np.arange(self.steps), last])

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Per cent from the left, and label: whole weeks before the last day, or months' starts."""
        size = self.region.reported.size
        if (zero := self._zero) is not None:
            every = map(self.region.date_of, range(size))
            apart = round(_round_step(size, whole=True))
            dates = [day for day in every if (day - zero).days % apart == 0]
            labels = [f"Day {(day - zero).days}" for day in dates]
        elif size <= 17 * WEEK:
            apart = math.ceil(size / _MOST_DATES)
            apart = WEEK * math.ceil(apart / WEEK) if size > 2 * WEEK else apart
            dates = [self.region.date_of(day) for day in range(size - 1, -1, -apart)]
            labels = [f"{day.day} {day:%b}" for day in dates]
        else:
            wanted = size / 30.4 / _MOST_DATES
            months = next((n for n in (2, 3, 4, 6) if n >= wanted), 12 * math.ceil(wanted / 12))
            every = map(self.region.date_of, range(size))
            dates = [d for d in every if d.day == 1 and (12 * d.year + d.month - 1) % months == 0]
            labels = [f"{day:%Y}" if months >= 12 else f"{day:%b %Y}" for day in dates]
        return list(zip(map(self._place, dates), labels, strict=True))

    def _place(self, day: date) -> float:
        middle = self._padding + self.region.day_of(day) + 0.5
        return round(100 * middle / (self.steps * self.per_step), 2)


def curve(days: Days, repaired: Repaired, weekly: bool) -> Chart:
    """The counts as reported, and what the estimates rest on where that differs."""
    used, reported = repaired.counts.cases, np.maximum(days.region.reported, 0)
    completed = np.full(used.size, np.nan) if repaired.nowcast is None else repaired.nowcast.value
    if weekly:  # a week's total stands on its last day
        reported, completed = _over_week(reported) / WEEK, _over_week(completed) / WEEK
    counted = ~np.isnan(used)
    mended = counted & (repaired.notes > 0) & (repaired.notes != Repair.WEEKLY)
    late = ~np.isnan(days.means(np.where(counted, completed, np.nan)))
    whole = days.means(np.where(counted, np.fmax(completed, reported), np.nan))
    layers = {
        "completed": np.where(late, whole, np.nan),
        "unused": np.where(np.isnan(days.means(used)), days.means(reported), np.nan),
        "reported": days.means(np.where(counted, reported, np.nan)),
    }
    repairs = np.where(days.means(mended * 1.0) > 0, days.means(used), np.nan)
    # One backlog should not flatten the whole curve.
    highest = min(
        _highest(*layers.values(), repairs), _WILD * _highest(days.means(used)) or math.inf
    )
    top, ticks = _scale(max(highest, 2), whole=True)
    paths = {name: _bars(_y(values, top)) for name, values in layers.items()}
    paths["repaired"] = "".join(
        f"M{_STEP * step} {y:.0f}h{_STEP}" for step, y in enumerate(_y(repairs, top)) if y == y
    )
    tallest = _highest(*layers.values())
    drawn = {name: path for name, path in paths.items() if path}
    return Chart(drawn, ticks, tallest if tallest > top else None)


def reproduction(days: Days, lead: Estimate, others: Sequence[Estimate]) -> Chart:
    """One method's R with its interval, and the lines of others."""
    r, lo, hi = (days.lasts(values) for values in (lead.r, lead.lo, lead.hi))
    lines = [days.lasts(other.r) for other in others]
    # A few wild values at an outbreak's start may leave the frame; the latest never does.
    known = hi[~np.isnan(hi)]
    highest = max(known[-1], min(known.max(), _WILD * np.median(known)))
    top, ticks = _scale(max(float(highest), 1.5), whole=False)
    paths = {"band": _band(_y(lo, top), _y(hi, top))}
    paths |= {f"other-{n}": _line(_y(values, top)) for n, values in enumerate(lines, 1)}
    paths |= {"one": f"M0 {HEIGHT * (1 - 1 / top):.0f}h{days.width}", "lead": _line(_y(r, top))}
    return Chart({name: path for name, path in paths.items() if path}, ticks)


def _over_week(totals: Floats) -> Floats:
    spread = totals.copy()
    for earlier in range(1, min(WEEK, totals.size)):
        spread[:-earlier] = np.fmax(spread[:-earlier], totals[earlier:])
    return spread


def _highest(*series: Floats) -> float:
    return float(np.nan_to_num(series).max(initial=0))


def _round_step(highest: float, *, whole: bool) -> float:
    """The smallest round number of which five reach ``highest``."""
    unit = 10.0 ** math.floor(math.log10(highest / 4))
    step = next(unit * n for n in (1, 2, 5, 10) if 5 * unit * n >= highest)
    return max(step, 1.0) if whole else step


def _scale(highest: float, *, whole: bool) -> tuple[float, list[tuple[float, str]]]:
    step = _round_step(highest, whole=whole)
    count = math.ceil(highest / step)
    labels = (
        f"{n * step:,.10g}" if step < 1e5 else f"{n * step / 1e6:g}M" for n in range(count + 1)
    )
    return count * step, [(round(100 - 100 * n / count, 2), text) for n, text in enumerate(labels)]


def _y(values: Floats, top: float) -> Floats:
    return np.asarray(np.round(HEIGHT * (1 - np.minimum(values / top, 2))))


def _runs(y: Floats) -> Ints:
    return true_runs(~np.isnan(y))


def _bars(y: Floats) -> str:
    if y.size <= _MOST_WITH_GAPS:
        return "".join(
            f"M{_STEP * step + 1} {HEIGHT}V{top:.0f}h{_STEP - 2}V{HEIGHT}"
            for step, top in enumerate(y.tolist())
            if top < HEIGHT
        )
    return "".join(
        f"M{_STEP * a} {HEIGHT}{''.join(f'V{top:.0f}h{_STEP}' for top in y[a:b])}V{HEIGHT}"
        for a, b in _runs(y)
    )


def _through(y: Floats, dx: int) -> str:
    """On from the first point, in relative steps, and from edge to edge of the days."""
    steps = "".join(f"l{dx} {dy:.0f}" for dy in np.diff(y).tolist())
    return f"h{dx // 2}{steps}h{dx // 2}"


def _line(y: Floats) -> str:
    return "".join(f"M{_STEP * a} {y[a]:.0f}{_through(y[a:b], _STEP)}" for a, b in _runs(y))


def _band(lo: Floats, hi: Floats) -> str:
    return "".join(
        f"M{_STEP * a} {hi[a]:.0f}{_through(hi[a:b], _STEP)}"
        f"V{lo[b - 1]:.0f}{_through(lo[a:b][::-1], -_STEP)}z"
        for a, b in _runs(lo + hi)
    )
