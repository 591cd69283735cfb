"""A ``table`` source of ``atlas.toml``."""

from datetime import date

from site_builder.config import TableSettings
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source, Status
from site_builder.sources.table.grid import load
from site_builder.sources.table.reader import parse_table
from site_builder.sources.table.regions import as_tree


def read_source(
    source_id: str, settings: TableSettings, downloader: Downloader, today: date
) -> Source:
    options = settings.options
    where = settings.url or str(settings.path)
    problem = None
    if settings.url:
        fetched = downloader.fetch(
            settings.url,
            lambda data: parse_table(data, where, options, today),
            rows=lambda table: table.records.day.size,
        )
        table, problem = fetched.value, fetched.problem
    else:
        table = parse_table(*load(where), options, today)
    name = settings.name or source_id
    return Source(
        id=source_id,
        name=name,
        credit=settings.credit or "",
        status=_status(settings, problem),
        regions=as_tree(table.series, table.records, name, options.total_region, where),
        url=settings.feed.homepage if settings.feed else None,
        weekly=table.weekly,
        release_dates=table.release_dates,
        problems=(problem,) if problem else (),
    )


def _status(settings: TableSettings, problem: str | None) -> Status:
    if settings.simulated:
        return "simulated"
    if settings.archive:
        return "archive"
    return "stale" if problem else "live"
