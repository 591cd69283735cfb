"""A source's nowcast as it would have been made on given days."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from site_builder.analysis.model import Rules
from site_builder.arrays import Ints
from site_builder.nowcast import Nowcast
from site_builder.nowcast.replay import ReplaySettings, replay
from site_builder.nowcast.triangle import Rows
from site_builder.sources.model import Region, Source
from site_builder.sources.releases import Releases

# Releases older than this, by whether the source is weekly, have faded from what is learned. A
# weekly source remembers longer, since a season's peak outweighs the quiet months after it.
_MEMORY_DAYS = {False: 250, True: 730}
_HISTORY_DAYS = 366  # of counts before the first release that is learned from, besides max_delay
# The record that it takes to do without ``incomplete_days``.
_ENOUGH_DAYS = {False: 14, True: 21}
_DAILY_RELEASES = 14  # that it takes to tell that a weekly table is updated daily


def nowcasts_on(
    source: Source, rules: Rules, known_on: Sequence[date], sum_days: int = 1
) -> list[Nowcast | None]:
    """For each day, the nowcast of the release in force; None before the first release.

    Its rows are ``source.regions``. Each uses nothing that was published later, and all come
    from one pass over the releases.
    """
    published = np.array([day.toordinal() for day in source.release_dates], np.int64)
    in_force = np.searchsorted(published, [day.toordinal() for day in known_on], "right") - 1
    wanted = np.unique(published[in_force[in_force >= 0]])
    if not wanted.size:
        return [None] * len(known_on)
    learned_from = published[published >= wanted[0] - _MEMORY_DAYS[source.weekly]]
    histories = [region.releases for region in source.regions]
    made = _replay(source, rules, histories, learned_from, wanted, sum_days)
    return [made.get(int(published[each])) if each >= 0 else None for each in in_force]


def latest_nowcast(source: Source, rules: Rules) -> Nowcast | None:
    """The nowcast of the counts in ``reported``, from releases or else the stated completeness."""
    if rules.max_delay == 0:
        return None
    if source.release_dates:
        made = nowcasts_on(source, rules, source.release_dates[-1:])[0]
        if made and rules.incomplete_days and not replaces_incomplete_days(source, made):
            return made if _completeness(source, rules) else None
        return made
    if not _completeness(source, rules):
        return None
    today = np.array([source.last_date.toordinal()])
    histories = [_as_one_release(region, int(today[0])) for region in source.regions]
    return _replay(source, rules, histories, today, today, 1).get(int(today[0]))


def replaces_incomplete_days(source: Source, made: Nowcast) -> bool:
    return made.learned_days >= _ENOUGH_DAYS[source.weekly]


def _completeness(source: Source, rules: Rules) -> Sequence[float]:
    """The stated shares, without those of the days or weeks that later reports have filled.

    The age of a file does not matter: its newest counts stay as incomplete as they were published.
    """
    return rules.completeness[source.hindsight_days // source.period_days :]


def _as_one_release(region: Region, published: int) -> Releases:
    known = np.flatnonzero(~np.isnan(region.reported))
    days = known + region.start.toordinal()
    return Releases(np.full(known.size, published), days, region.reported[known])


def _replay(
    source: Source,
    rules: Rules,
    histories: Sequence[Releases | None],
    published: Ints,
    wanted: Ints,
    sum_days: int,
) -> dict[int, Nowcast]:
    step = _step(source, rules, published[published <= wanted[0]], sum_days)
    oldest = int(published[0]) - _HISTORY_DAYS - (rules.max_delay or 0) - sum_days
    rows = _rows(histories, oldest, step)
    if rows is None:
        return {}
    row_of = {region.id: row for row, region in enumerate(source.regions)}
    settings = ReplaySettings(
        rules.max_delay,
        _completeness(source, rules),
        max(sum_days // source.period_days, 1),
        # A parent comes before its parts, so in reverse the inner sums are first.
        {
            row_of[region.id]: [row_of[part] for part in region.parts]
            for region in reversed(source.regions)
            if region.parts
        },
        [row_of[region.id] for region in source.regions if region.parent is not None],
    )
    return {each.published: each for each in replay(rows, published, wanted, settings)}


def _step(source: Source, rules: Rules, published: Ints, sum_days: int) -> int:
    """The unit of delays. Weekly totals that are updated daily fill up by the day."""
    gaps = np.diff(published)
    by_day = gaps.size >= _DAILY_RELEASES and np.median(gaps) == 1
    by_day = by_day and sum_days <= 7 and not rules.completeness  # both are in weeks
    return 7 if source.weekly and not by_day else 1


def _rows(histories: Sequence[Releases | None], oldest: int, step: int) -> Rows | None:
    columns = []
    for row, releases in enumerate(histories):
        if releases is not None and (kept := np.flatnonzero(releases.day >= oldest)).size:
            own = releases.published[kept], releases.day[kept], releases.value[kept]
            columns.append((*own, np.full(kept.size, row)))
    if not columns:
        return None
    published, day, value, region = map(np.concatenate, zip(*columns, strict=True))
    order = np.argsort(published, kind="stable")
    value = np.where(value < 0, np.nan, value)  # a revision in disguise, which the repairs settle
    return Rows(published[order], day[order], value[order], region[order], len(histories), step)
