"""Where a site keeps its record of a source's releases: in the cache, and in the site itself.

Either outlives the loss of the other, and each build joins the copies that it finds.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from site_builder.config import SourceSettings, TableSettings
from site_builder.errors import AtlasError, SourceError
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.sources.fetch import cache
from site_builder.sources.fetch.download import is_url
from site_builder.sources.fetch.transfer import (
    Client,
    Patience,
    RefusedError,
    ServerTroubleError,
    without_password,
)
from site_builder.sources.kept import file
from site_builder.sources.kept.record import Record, merged
from site_builder.sources.model import Source

CACHE_FOLDER = "releases-v1"

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


class ReleaseKeeper:
    def __init__(
        self, request: BuildRequest, base_url: str | None, draft: Path, report: JobReport
    ) -> None:
        self._request, self._draft, self._report = request, draft, report
        self._site_url = base_url if base_url and _may_ask(base_url, request) else None

    def keep(self, source: Source, settings: SourceSettings) -> Source:
        """Add a download to the record, and give the source with the releases kept so far."""
        if not settings.keeps_releases or source.release_dates:  # a file may hold its own
            return source
        record, today = self._gathered(source.id, settings), self._request.today
        if record.is_ahead_of(source, today):
            self._write(source.id, settings, record)
            return source
        extended = record.with_download(source, today)
        # Neither a last good copy nor a look back is a release of today's.
        is_new = not (source.problems or self._request.offline or self._request.as_of)
        self._write(source.id, settings, extended if is_new else record)
        return extended.onto(source)

    def carry(self, source_id: str, settings: SourceSettings) -> None:
        """Keep the record of a source that could not be had today."""
        if settings.keeps_releases:
            self._write(source_id, settings, self._gathered(source_id, settings))

    def _gathered(self, source_id: str, settings: SourceSettings) -> Record:
        records = [
            self._read(data, where, settings) for where, data in self._local(source_id, settings)
        ]
        if self._site_url:
            url = f"{self._site_url}{_path_in_site(source_id)}"
            has_another = any(record.dates for record in records)
            if data := self._published(url, has_another):
                records.append(self._read(data, without_password(url), settings))
        return merged(records)

    def _local(self, source_id: str, settings: SourceSettings) -> Iterator[tuple[str, bytes]]:
        old_site = self._request.out / _path_in_site(source_id)
        for path in filter(None, (self._cached(source_id, settings), old_site)):
            with suppress(OSError):
                yield str(path), path.read_bytes()

    def _published(self, url: str, has_another: bool) -> bytes | None:
        try:
            return Client(Patience()).get(url, None).body
        except RefusedError:  # the site is new or private, or has kept none so far
            return None
        except SourceError as error:
            problem = f"{without_password(url)}: {error}"
            if has_another:
                return None
            if isinstance(error, ServerTroubleError):
                raise AtlasError(
                    f"{problem}. The published site may hold the only copy of these kept "
                    "releases, so it is not replaced. Try again later, or give them up with "
                    "keep_releases = false."
                ) from None
            self._report.warn(f"{problem}. The record of releases begins anew.")
            return None

    def _read(self, data: bytes, where: str, settings: SourceSettings) -> Record:
        try:
            record, series = file.decode(data, where)
        except SourceError as error:
            self._report.warn(f"{where} is passed over: {error}.")
            return Record()
        if series != self._series(settings):
            self._report.warn(f"{where} is passed over: it was kept of other counts.")
            return Record()
        return record

    def _write(self, source_id: str, settings: SourceSettings, record: Record) -> None:
        if not record.dates:
            return
        data = file.encode(record, self._series(settings))
        published = self._draft / _path_in_site(source_id)
        published.parent.mkdir(parents=True, exist_ok=True)
        published.write_bytes(data)
        if cached := self._cached(source_id, settings):
            cache.replace_whole(cached, [data], f"the releases of {source_id}")

    def _series(self, settings: SourceSettings) -> str:
        """What is counted. A feed of the catalogue stays the same when its entry is mended."""
        series: list[object] = [settings.kind, "mirror" if self._request.mirror else "publisher"]
        if isinstance(settings, TableSettings) and settings.feed is None:
            series += [settings.options.count_column, sorted(settings.options.where.items())]
        return cache.key(json.dumps(series))

    def _cached(self, source_id: str, settings: SourceSettings) -> Path | None:
        request, identity = self._request, self._series(settings)
        if request.cache is None:
            # All of a user's projects share the default cache, and only a publisher is the same
            # for all of them. Otherwise the site alone keeps the record.
            if request.mirror and not is_url(request.mirror):
                return None
            table = (settings.url or settings.path) if isinstance(settings, TableSettings) else None
            location = table.resolve() if isinstance(table, Path) else table
            identity = cache.key(f"{identity} {request.mirror} {location}")
        return cache.cache_folder(request.cache) / CACHE_FOLDER / f"{source_id}-{identity}.parquet"


def _path_in_site(source_id: str) -> str:
    return f"data/{source_id}/{file.NAME}"


def _may_ask(base_url: str, request: BuildRequest) -> bool:
    """A mirror is for machines without the internet, so it rules out any site on another host."""
    if request.offline:
        return False
    if request.mirror is None:
        return True
    with suppress(ValueError):
        return urlsplit(base_url).hostname in (*_THIS_MACHINE, urlsplit(request.mirror).hostname)
    return False
