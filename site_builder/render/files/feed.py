"""A source's Atom feed: an entry for each report date on which trends changed."""

import uuid
from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.results import Results
from site_builder.config import TableSettings
from site_builder.render.kit.page import PageWriter
from site_builder.render.kit.words.wording import TRENDS, distinct_names, trend_key
from site_builder.rt.trend import Trend
from site_builder.sources.model import Region

_MOST_ENTRIES = 20
_MOST_PLACES = 40  # in an entry; the widest regions come first
_DAYS_BACK = 180


@dataclass(frozen=True)
class _Change:
    region: Region
    before: str  # in English
    after: str


def write_feed(writer: PageWriter, results: Results) -> None:
    language, frame, source = writer.language, writer.frame, results.source
    _ = language.gettext
    identity = f"{identity_of(frame.title, results)}/{language.code}/{source.id}"
    entries = []
    for day, changes in sorted(_changes(results).items(), reverse=True)[:_MOST_ENTRIES]:
        shown = changes[:_MOST_PLACES]
        names = distinct_names([change.region for change in shown], language)
        title = language.ngettext(
            "%(place)s: %(trend)s, and %(count)s more change",
            "%(place)s: %(trend)s, and %(count)s more changes",
            len(changes) - 1,
        )
        values = {"place": names[0], "trend": _(shown[0].after), "count": len(changes) - 1}
        entries.append(
            {
                "id": uuid.uuid5(uuid.NAMESPACE_URL, f"{identity}/{day}").urn,
                "date": day,
                "title": (title if len(changes) > 1 else "%(place)s: %(trend)s") % values,
                "changes": [
                    (change.region.id, name, _(change.before), _(change.after))
                    for change, name in zip(shown, names, strict=True)
                ],
            }
        )
    text = writer.render(
        "feed.xml",
        source=source,
        entries=entries,
        feed_id=uuid.uuid5(uuid.NAMESPACE_URL, identity).urn,
        folder=f"{frame.base_url}{frame.folder(language.code)}{source.id}/"
        if frame.base_url
        else "",
    )
    writer.write_text(f"{source.id}/feed.xml", text)


def identity_of(title: str, results: Results) -> str:
    """What tells this feed from those of other sites, and stays when the site moves."""
    settings = results.prepared.settings
    if settings.atom_id:
        return settings.atom_id
    origin = settings.kind
    if isinstance(settings, TableSettings) and settings.feed is None:
        origin = settings.path.name if settings.path else str(settings.url).partition("?")[0]
    return "/".join([title, origin, settings.name or "", settings.credit or ""])


def _changes(results: Results) -> dict[date, list[_Change]]:
    source = results.source
    step = source.period_days
    changes = defaultdict(list)
    for summary in (*results.tops, *(each for level in results.levels for each in level.regions)):
        region = summary.region
        days = np.arange(summary.trend.size)[::-step][::-1]
        days = days[summary.trend[days] != Trend.UNKNOWN]
        days = days[days >= region.day_of(source.last_date) - _DAYS_BACK]
        trends, stable = summary.trend[days], summary.stable[days]
        for index in np.flatnonzero((trends[1:] != trends[:-1]) | np.diff(stable)).tolist():
            words = (TRENDS[trend_key(Trend(trends[at]), stable[at])] for at in (index, index + 1))
            change = _Change(region, *words)
            changes[region.date_of(days[index + 1])].append(change)
    return changes
