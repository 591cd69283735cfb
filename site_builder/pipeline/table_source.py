"""A ``table`` source of ``atlas.toml``."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from site_builder.config import TableSettings
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source
from site_builder.sources.table.source import table_source


def read_source(
    source_id: str,
    settings: TableSettings,
    downloader: Downloader,
    today: date,
    as_of: date | None = None,
) -> Source:
    name, location = settings.name or source_id, settings.url or Path(str(settings.path))
    source = table_source(source_id, name, location, settings.options, downloader, today, as_of)
    status = "archive" if settings.archive else source.status
    return replace(
        source,
        credit=settings.credit or "",
        status="simulated" if settings.simulated else status,
        url=settings.feed.homepage if settings.feed else None,
    )
