"""A place's Atom feed: an entry for each week in which a disease's trend or level changed."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from site_builder.analysis.places.activity import Activity, activities, week_ends
from site_builder.analysis.places.directory import Place, Reading
from site_builder.render.files.feed import identity_of
from site_builder.render.kit.page import PageWriter
from site_builder.render.kit.words.wording import trend_key
from site_builder.rt.trend import Trend

_WEEKS_BACK = 26
_MOST_ENTRIES = 20


@dataclass(frozen=True)
class _Week:
    ends: date
    trend: str  # a key of ``trend_words``
    activity: Activity | None
    count: float

    @property
    def state(self) -> tuple[str, int]:
        return self.trend, self.activity.step if self.activity else 0


def write_place_feed(writer: PageWriter, place: Place) -> None:
    frame, code = writer.frame, writer.language.code

    def urn(*parts: object) -> str:
        return uuid.uuid5(uuid.NAMESPACE_URL, "/".join(map(str, (*parts, code, place.code)))).urn

    def identity(reading: Reading) -> str:
        return identity_of(frame.title, reading.results)

    changes = [(each, *change) for each in place.speaking for change in _changes(each)]
    changes.sort(key=lambda change: change[2].ends, reverse=True)
    page = frame.place_path(place)
    path = page.removesuffix("html") + "xml"
    text = writer.render(
        "place/feed.xml",
        place=place,
        entries=[
            (urn(identity(reading), reading.source.id, week.ends), reading, before, week)
            for reading, before, week in changes[:_MOST_ENTRIES]
        ],
        # The order of readings changes with their age, and the feed's id must not.
        feed_id=urn(min(map(identity, place.readings))),
        updated=max(each.region.last_date for each in place.readings),
        home=f"{frame.base_url}{frame.folder(code)}" if frame.base_url else "../",
        page=page,
        path=path,
    )
    writer.write_text(path, text)


def _changes(reading: Reading) -> Iterator[tuple[_Week, _Week]]:
    source, summary, last = reading.source, reading.summary, reading.now.date
    if last is None:
        return
    if not source.weekly:  # weeks end on Sundays, so that tomorrow's build has the same entries
        last -= timedelta(last.isoweekday() % 7)
    trends = np.nan_to_num(summary.by_week(summary.trend, last, _WEEKS_BACK)).astype(int).tolist()
    counts = summary.weekly_cases(last, _WEEKS_BACK).tolist()
    levels = activities(source, summary, last, _WEEKS_BACK)
    ends = week_ends(last, _WEEKS_BACK)
    stable = (summary.by_week(summary.stable, last, _WEEKS_BACK) == 1).tolist()
    weeks = map(_Week, ends, map(trend_key, map(Trend, trends), stable), levels, counts)
    known = [week for week in weeks if week.trend != Trend.UNKNOWN.id and np.isfinite(week.count)]
    yield from (pair for pair in pairwise(known) if pair[0].state != pair[1].state)
