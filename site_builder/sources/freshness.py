"""A source's status, by the age of its data."""

from dataclasses import replace
from datetime import date, timedelta

from site_builder.sources.model import Source

# Well over the longest pause after which a feed came back: 56 days, at the CDC in autumn 2025.
ARCHIVE_AFTER_DAYS = 90


def with_status(source: Source, day: date, archive_after_days: int = ARCHIVE_AFTER_DAYS) -> Source:
    """Late by more than its patience is stale, and much later is an archive.

    Days of the off-season do not count. A source without a patience is not judged by its age.
    """
    age, patience = (day - source.last_date).days, source.patience_days
    if patience is None or age <= patience or source.status in ("archive", "simulated"):
        return source
    due = sum(_in_season(source, day - timedelta(ago)) for ago in range(age))
    if due > max(archive_after_days, patience):
        return replace(source, status="archive")
    if due > patience:
        return replace(source, status="stale")
    return replace(source, out_of_season=True)


def _in_season(source: Source, day: date) -> bool:
    if source.off_season is None:
        return True
    (first, last), today = source.off_season, (day.month, day.day)
    return not (first <= today <= last if first <= last else not last < today < first)
