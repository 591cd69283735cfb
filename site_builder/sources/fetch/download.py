"""Downloads that fall back on their last good copy."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Generic, TypeVar
from urllib.parse import unquote

from site_builder.errors import AtlasError, InputError, SourceError
from site_builder.progress import note
from site_builder.sources.fetch import cache as entries
from site_builder.sources.fetch.cache import Copy
from site_builder.sources.fetch.transfer import Client, Patience, Reply, without_password

GITHUB = "https://raw.githubusercontent.com/"

_T = TypeVar("_T")
_MOST_ROWS_LOST = 0.1
_WEB_PAGE = re.compile(rb"\s*(<\?xml[^>]*>\s*)?<(!doctype html|!--|html|head|body|title|h1)", re.I)
_WAYS_OUT = (
    "Try again later, or use --mirror DIR|URL for a copy of the files, --offline for what an "
    "earlier build cached, or --demo for simulated data."
)


@dataclass(frozen=True)
class Fetched(Generic[_T]):
    value: _T
    problem: str | None = None  # why the last good copy had to stand in
    since: date | None = field(default=None, compare=False)  # when a cached file was downloaded


def is_url(location: object) -> bool:
    return isinstance(location, str) and location.lower().startswith(("http://", "https://"))


class Downloader:
    """Fetches files from their publishers, or from a ``mirror`` of raw.githubusercontent.com.

    What came from a mirror is cached apart, so it never stands in for a publisher that fails.
    """

    def __init__(
        self,
        cache: Path | None = None,
        mirror: str | None = None,
        offline: bool = False,
        accept_shrunk: bool = False,
        patience: Patience | None = None,
    ) -> None:
        self._cache = entries.cache_folder(cache) / entries.FOLDER
        self._cache_is_shared = cache is None
        self._mirror = _located(mirror) if mirror else None
        self._offline = offline
        self._accept_shrunk = accept_shrunk
        self._client = Client(patience or Patience())

    def fetch(
        self,
        url: str,
        parse: Callable[[bytes], _T],
        rows: Callable[[_T], int] | None = None,
        may_shrink: Callable[[_T, _T], bool] | None = None,
    ) -> Fetched[_T]:
        """Download and parse a file. It is good if ``parse`` raises no AtlasError.

        ``rows`` counts the records of a format in which they are not lines. ``may_shrink`` gets
        the last good copy and a much smaller download, and can let that pass.
        """
        origin, entry = self._route(url)
        if self._offline and entry:
            return self._from_cache(url, entry, parse)
        last = entries.load(entry) if entry else None
        try:
            return self._renew(origin, entry, last, parse, rows, may_shrink)
        except AtlasError as error:
            return _fall_back(url, origin, last, parse, error)

    def _route(self, url: str) -> tuple[str | Path, Path | None]:
        """Where a file comes from, and where its last good copy is kept."""
        name = f"{entries.key(url)}.copy"
        if self._mirror is None or not url.startswith(GITHUB):
            return url, self._cache / "publisher" / name
        path = url.removeprefix(GITHUB)
        origin: str | Path
        if isinstance(self._mirror, Path):
            origin = self._mirror / unquote(path.partition("?")[0]).lstrip("/")
        else:
            origin = f"{self._mirror}/{path}"
        if not self._cache_is_shared:
            return origin, self._cache / "mirror" / name
        # All of a user's projects share the default cache, and their mirrors are unrelated.
        if isinstance(origin, Path):
            return origin, None
        return origin, self._cache / f"mirror-{entries.key(str(self._mirror))}" / name

    def _from_cache(self, url: str, entry: Path, parse: Callable[[bytes], _T]) -> Fetched[_T]:
        candidates = [entry]
        if self._mirror is None:
            mirrored = self._cache.glob(f"mirror*/{entry.name}")
            candidates += sorted(mirrored, key=lambda path: -path.stat().st_mtime)
        copy = next(filter(None, map(entries.load, candidates)), None)
        if copy is None:
            raise SourceError(
                f"{_shown(url)}: --offline found no good copy in {self._cache.parent}. Build once "
                "without --offline (from a --mirror, if need be), name another --cache, or use "
                "--demo for simulated data."
            )
        note(f"Offline: using the copy of {copy.downloaded:%Y-%m-%d} from {copy.origin}")
        try:
            return Fetched(parse(copy.body), since=copy.downloaded.date())
        except SourceError as error:
            raise SourceError(f"{copy.origin}, cached: {error}. Build without --offline.") from None

    def _renew(
        self,
        origin: str | Path,
        entry: Path | None,
        last: Copy | None,
        parse: Callable[[bytes], _T],
        count_rows: Callable[[_T], int] | None,
        may_shrink: Callable[[_T, _T], bool] | None,
    ) -> Fetched[_T]:
        same = last if last and last.origin == _shown(origin) else None
        reply = self._read(origin, same.etag if same else None)
        if same and (reply.body is None or (reply.body, reply.etag) == (same.body, same.etag)):
            return Fetched(parse(same.body), since=same.downloaded.date())
        body = reply.body or b""
        _refuse_placeholders(body)
        value = parse(body)
        rows = count_rows(value) if count_rows else _lines(body)
        if last and has_shrunk(last.rows, rows) and not self._accept_shrunk:
            # New settings may have changed what counts as a row, so count the old copy anew.
            before = _recount(last, parse, count_rows) if count_rows else last.rows
            if has_shrunk(before, rows) and not (
                may_shrink and may_shrink(parse(last.body), value)
            ):
                raise SourceError(
                    f"the file shrank from {before:,} rows to {rows:,} "
                    "(if that is right, build once with --accept-shrunk)"
                )
        first = same.downloaded if same and same.body == body else None  # only its ETag is new
        if entry:
            when = first or datetime.now(UTC)
            entries.save(entry, Copy(body, _shown(origin), when, reply.etag, rows))
        return Fetched(value, since=first.date() if first else None)

    def _read(self, origin: str | Path, etag: str | None) -> Reply:
        if isinstance(origin, str):
            return self._client.get(origin, etag)
        try:
            return Reply(origin.read_bytes())
        except OSError as error:
            raise SourceError(f"the mirror's file cannot be read ({error.strerror})") from None


def _located(mirror: str) -> str | Path:
    if is_url(mirror):
        return mirror.rstrip("/")
    folder = Path(mirror).expanduser()
    if not folder.is_dir():
        raise InputError(
            f"--mirror {mirror}: found no such folder. Name a folder or an http(s) address that "
            f"holds <owner>/<repo>/<ref>/<path>, as {GITHUB} does."
        )
    return folder.resolve()


def _shown(origin: str | Path) -> str:
    return without_password(str(origin))


def _fall_back(
    url: str, origin: str | Path, last: Copy | None, parse: Callable[[bytes], _T], error: AtlasError
) -> Fetched[_T]:
    where = _shown(url) if origin == url else f"{_shown(url)} (mirrored at {_shown(origin)})"
    found = without_password(str(error)).rstrip(".")
    if isinstance(error, SourceError):  # an InputError says where by itself
        found = f"{where}: {found}"
    if last:
        try:
            value = parse(last.body)
        except AtlasError:
            pass  # the settings have changed since, and the first error says how to mend them
        else:
            problem = f"{found}. Using the last good copy, of {last.downloaded:%Y-%m-%d}."
            note(f"Warning: {problem}")
            return Fetched(value, problem, last.downloaded.date())
    if isinstance(error, SourceError):
        raise SourceError(f"{found}, and no good copy is cached. {_WAYS_OUT}") from None
    raise error


def _refuse_placeholders(body: bytes) -> None:
    """Servers send these with status 200."""
    opening = body[:1024].removeprefix(b"\xef\xbb\xbf")
    if not opening or body.isspace():
        raise SourceError("the file is empty")
    if opening.startswith(b"version https://git-lfs"):
        raise SourceError("found a Git LFS pointer in place of the file")
    if _WEB_PAGE.match(opening):
        raise SourceError("found an HTML page in place of the file")


def has_shrunk(before: int, now: int) -> bool:
    return now < (1 - _MOST_ROWS_LOST) * before


def _recount(copy: Copy, parse: Callable[[bytes], _T], count_rows: Callable[[_T], int]) -> int:
    try:
        return count_rows(parse(copy.body))
    except AtlasError:
        return 0  # it is no good copy any more


def _lines(body: bytes) -> int:
    end = b"\n" if b"\n" in body else b"\r"
    return body.count(end) + (not body.endswith(end))
