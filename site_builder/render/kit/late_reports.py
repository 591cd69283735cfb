"""How much of a region's latest week is reported so far, and how much is expected in the end."""

from dataclasses import dataclass

import numpy as np

from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results

VISIBLY_INCOMPLETE = 0.02  # of a count; a smaller correction would only blur its bar's edge
_DIGITS = 3


@dataclass(frozen=True)
class LateReports:
    reported: int
    expected: int  # without digits that it cannot vouch for
    interval: tuple[float, float] | None  # the bounds of several days do not add up to one


def late_reports(results: Results, summary: RegionSummary) -> LateReports | None:
    """None where the week is complete, or the nowcast leaves its total as it is."""
    region, now = summary.region, summary.now
    nowcast = results.prepared.dataset.repaired[region.id].nowcast
    if nowcast is None or now.date is None or now.cases is None:
        return None
    last = region.day_of(now.date)
    week = np.arange(max(last - 6, 0), last + 1)
    days = week[np.isfinite(nowcast.value[week])]
    complete = now.cases - nowcast.value[days].sum()
    reported, expected = round(complete + np.nansum(region.reported[days])), round(now.cases)
    if reported == expected:
        return None
    rough = round(expected, min(_DIGITS - len(str(expected)), 0))
    if (rough - reported) * (expected - reported) > 0:  # rounding must not turn more into fewer
        expected = rough
    interval = None
    if days.size == 1:
        interval = complete + nowcast.lo[days[0]], complete + nowcast.hi[days[0]]
    return LateReports(reported, expected, interval)
