"""One page with no script and no link to anything else, to look at, print or mail."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import jinja2
import numpy as np

from site_builder.analysis.model import Dataset
from site_builder.analysis.regions.estimates import Estimates
from site_builder.render.kit.assets import asset_folder
from site_builder.render.report import charts
from site_builder.render.report.answer import answer, long_date, with_interval
from site_builder.rt.headline.timing import mean_delay
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Estimate
from site_builder.rt.windows import first_known
from site_builder.sources.model import Region

_MOST_CHARTED = 100  # regions; each takes up to 15 kB
_MOST_OTHER_LINES = 3


def report_page(
    dataset: Dataset, results: Sequence[Estimates], file_name: str, notes: Sequence[str]
) -> str:
    """``results`` has an entry for each place, and ``notes`` is what the command has said."""
    source, assumptions = dataset.source, dataset.assumptions
    ids = sorted(results[0].by_method, key=lambda method: method != HEADLINE)
    lead = METHODS[ids[0]]
    regions: list[dict[str, Any]] = [
        {"region": place, "estimates": own, "answer": answer(dataset, place, own, lead.id)}
        for place, own in zip(source.places, results, strict=True)
    ]
    regions.sort(
        key=lambda each: (-(each["answer"].week_cases or 0), -np.nansum(each["estimates"].cases))
    )
    for each in regions[:_MOST_CHARTED]:
        each |= _details(dataset, each["region"], each["estimates"], ids)
    urgent = [text for text in notes if "warning" in text.lower() or text.startswith("Assuming")]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(asset_folder("templates") / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["date"] = lambda day: long_date(day, source.day_zero)
    return templates.get_template("page.html").render(
        file_name=file_name,
        source=source,
        regions=regions,
        charted=regions[:_MOST_CHARTED],
        directions=Counter(each["answer"].direction for each in regions),
        last_day=max((each["answer"].day or source.start) for each in regions),
        lead=lead,
        others=[METHODS[method] for method in ids[1 : 1 + _MOST_OTHER_LINES]],
        assumptions=assumptions,
        percent=f"{100 * assumptions.level:g}%",
        lag=round(lead.lag_days(assumptions) + mean_delay(assumptions)),
        warnings=urgent,
        notes=[text for text in notes if text not in urgent],
        height=charts.HEIGHT,
    )


def _details(
    dataset: Dataset, region: Region, estimates: Estimates, ids: Sequence[str]
) -> dict[str, Any]:
    days = charts.Days(region, estimates.cases, dataset.source.day_zero)
    drawn = [_drawn(estimates, method) for method in ids]
    latest = [
        (METHODS[method].name, region.date_of(last), with_interval(estimate, last))
        if (last := estimate.r.size - 1 - first_known(estimate.r[::-1])) >= 0
        else (METHODS[method].name, None, "–")
        for method, estimate in zip(ids, drawn, strict=True)
    ]
    if ids[0] == HEADLINE:  # as on a site, the chart has the benefit of the later counts
        r, lo, hi = (drawn[0].extra[f"atlas_revised{end}"] for end in ("", "_lo", "_hi"))
        drawn[0] = Estimate(r, lo, hi)
    has_r = not np.isnan(drawn[0].r).all()
    return {
        "days": days,
        "curve": charts.curve(days, dataset.repaired[region.id], dataset.source.weekly),
        "r": has_r and charts.reproduction(days, drawn[0], drawn[1 : 1 + _MOST_OTHER_LINES]),
        "latest": latest if len(ids) > 1 else [],
    }


def _drawn(estimates: Estimates, method: str) -> Estimate:
    estimate, flag = estimates.by_method[method], METHODS[method].undrawn_flag
    if flag is None:
        return estimate
    hidden = np.where(estimate.extra[flag] == 1, np.nan, 0.0)
    return Estimate(estimate.r + hidden, estimate.lo + hidden, estimate.hi + hidden)
