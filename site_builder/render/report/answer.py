"""Whether a region's outbreak is growing, in plain words."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.counts.repair import ends_on_a_spike
from site_builder.analysis.model import Dataset
from site_builder.analysis.regions.estimates import Estimates
from site_builder.analysis.regions.series import judged
from site_builder.analysis.regions.summary import Situation, summarise
from site_builder.analysis.regions.withheld import why_withheld
from site_builder.render.kit.words import wording
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Estimate, Withheld
from site_builder.rt.trend import Trend
from site_builder.rt.windows import WEEK
from site_builder.sources.model import Region

_BECAUSE = {
    Withheld.UNKNOWN_DAYS: "counts that it needs are unknown",
    Withheld.INCOMPLETE: "the counts are not yet complete",
    Withheld.SPIKE: "the counts end on a spike, which may be a surge or older cases added at once",
    Withheld.JUMP: "cases have just jumped, which may be one cluster or the start of a rise",
    Withheld.TOO_EARLY: "it is too early in the series",
    Withheld.TOO_RECENT: "this method has to wait for later cases",
    Withheld.TOO_FEW_CASES: "there are too few cases",
    Withheld.TOO_UNCERTAIN: "the counts leave it too uncertain",
}
_UP, _DOWN = (Trend.GROWING, Trend.LIKELY_GROWING), (Trend.DECLINING, Trend.LIKELY_DECLINING)
_SLOWEST_DOUBLING = 100  # days; a slower change says nothing about the next weeks


@dataclass(frozen=True)
class Answer:
    verdict: str
    direction: str  # up, down or empty
    r: str  # with its interval; empty where there is no verdict
    day: date | None
    week_cases: float | None
    sentences: list[str]


def long_date(day: date, zero: date | None) -> str:
    """``zero`` is ``Source.day_zero``: a table without dates has only numbers for its days."""
    return f"{day.day} {day:%B %Y}" if zero is None else f"day {(day - zero).days}"


def with_interval(estimate: Estimate, day: int) -> str:
    return f"{estimate.r[day]:.2f} ({estimate.lo[day]:.2f} to {estimate.hi[day]:.2f})"


def answer(dataset: Dataset, region: Region, estimates: Estimates, method: str) -> Answer:
    """On the last day with a count: the site's verdict, or what another method's interval says."""
    counted = np.flatnonzero(~np.isnan(estimates.cases))
    if not counted.size:
        return Answer(Trend.UNKNOWN.label, "", "", None, None, ["There are no usable counts."])
    if ends_on_a_spike(dataset, region.id):
        why = f"There is no trend, because {_BECAUSE[Withheld.SPIKE]}. Later reports will tell."
        return Answer(Trend.UNKNOWN.label, "", "", None, None, [why])
    day, estimate = int(counted[-1]), estimates.by_method[method]
    when, percent = region.date_of(day), f"{100 * dataset.assumptions.level:g}%"
    zero = dataset.source.day_zero
    named = long_date(when, zero)
    week, counts = _last_weeks(dataset, region, day)

    def none(trend: Trend, why: str) -> Answer:
        earlier = np.flatnonzero(~np.isnan(estimate.r[:day]))
        if earlier.size and np.isnan(estimate.r[day]):
            then = long_date(region.date_of(earlier[-1]), zero)
            why += f" The last estimate, for {then}, was {with_interval(estimate, earlier[-1])}."
        return Answer(trend.label, "", "", when, week, [why, *counts])

    if np.isnan(estimate.r[day]):
        reason = Withheld(why_withheld(dataset, region, estimates, method)[day])
        trend = Trend.TOO_FEW_CASES if reason is Withheld.TOO_FEW_CASES else Trend.UNKNOWN
        return none(trend, f"There is no R for {named}, because {_BECAUSE[reason]}.")
    flag = METHODS[method].undrawn_flag
    if flag and estimate.extra[flag][day] == 1:
        return none(Trend.TOO_FEW_CASES, "With so few cases, R would mostly reflect the prior.")
    if method == HEADLINE:
        now = summarise(judged(dataset, region, estimates), dataset.assumptions).now
        if now.r is None:
            return none(now.trend, _why_no_verdict(now))
        trend, verdict, more = now.trend, wording.verdict(now), _remarks(now)
    else:
        trend, verdict, more = _by_interval(estimate, day, percent)
    r, lo, hi = estimate.r[day], estimate.lo[day], estimate.hi[day]
    first = (
        f"With the counts up to {named}, R is {r:.2f} ({percent} interval {lo:.2f} to "
        f"{hi:.2f}): 100 infected people pass it on to about {100 * r:,.0f} others."
    )
    direction = "up" if trend in _UP else "down" if trend in _DOWN else ""
    sentences = [first, *more, *counts, *_if_weeks_disagree(dataset, region, day, direction)]
    return Answer(verdict, direction, with_interval(estimate, day), when, week, sentences)


def _by_interval(estimate: Estimate, day: int, percent: str) -> tuple[Trend, str, list[str]]:
    if estimate.lo[day] <= 1 <= estimate.hi[day]:
        why = f"The {percent} interval holds 1, so cases may be rising or falling."
        return Trend.NOT_CHANGING, "No clear trend", [why]
    trend, side = (Trend.GROWING, "above") if estimate.r[day] > 1 else (Trend.DECLINING, "below")
    return trend, trend.label, [f"The whole interval lies {side} 1."]


def _why_no_verdict(now: Situation) -> str:
    if now.stopped:
        return "Reports have stopped, so nothing can be said about the present."
    if now.trend is Trend.TOO_FEW_CASES:
        return "There are too few cases to tell a trend from chance."
    return "The latest counts are too doubtful to tell a trend; see the notes on the data."


def _remarks(now: Situation) -> list[str]:
    remarks, days = [], now.doubling_days
    if now.trend is Trend.NOT_CHANGING:
        remarks.append("The counts show no clear rise or fall.")
    elif days and abs(days) <= _SLOWEST_DOUBLING:
        change, every = "double" if days > 0 else "halve", max(round(abs(days)), 1)
        span = "day" if every == 1 else f"{every} days"
        remarks.append(f"If that lasts, cases {change} about every {span}.")
    if now.rests_on_repairs:
        remarks.append("This rests partly on repaired counts.")
    if now.ends_on_a_jump:
        remarks.append("The counts end on a jump, which may be real or a backlog of reports.")
    if now.near_holidays:
        remarks.append("Holidays make the latest counts less reliable.")
    return remarks


def _two_weeks(dataset: Dataset, region: Region, day: int) -> tuple[float, float]:
    cases = np.append(
        np.full(2 * WEEK, np.nan), dataset.repaired[region.id].counts.cases[: day + 1]
    )
    before, week = cases[-2 * WEEK :].reshape(2, WEEK).sum(axis=1)
    return before, week


def _if_weeks_disagree(dataset: Dataset, region: Region, day: int, direction: str) -> list[str]:
    before, week = np.round(_two_weeks(dataset, region, day))
    if not ((direction == "up" and week < before) or (direction == "down" and week > before)):
        return []
    return [
        f"That is a {'fall' if week < before else 'rise'}, but R also rests on the weeks before, "
        "and one week can differ by chance. If the next does the same, the trend may have turned."
    ]


def _last_weeks(dataset: Dataset, region: Region, day: int) -> tuple[float | None, list[str]]:
    repaired = dataset.repaired[region.id]
    before, week = _two_weeks(dataset, region, day)
    if np.isnan(week):
        return None, []
    late = repaired.nowcast is not None and not np.isnan(repaired.nowcast.value[day])
    text = f"Cases in the last 7 days{', with the late reports expected' if late else ''}: "
    text += f"{week:,.0f}" + (
        "." if np.isnan(before) else f", after {before:,.0f} the week before."
    )
    return float(week), [text]
