"""A copy of the publishers' files, so that no benchmark times the network."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote

from site_builder.sources.catalogue import read_feed, read_shapes
from site_builder.sources.fetch.download import GITHUB, Downloader, Fetched

_T = TypeVar("_T")


class _Copying(Downloader):
    def __init__(self, folder: Path, origin: str | None) -> None:
        super().__init__(mirror=origin)
        self._folder = folder

    def fetch(
        self, url: str, parse: Callable[[bytes], _T], rows: Callable[[_T], int] | None = None
    ) -> Fetched[_T]:
        def copied(body: bytes) -> _T:
            value = parse(body)
            file = self._folder / unquote(url.removeprefix(GITHUB))
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(body)
            return value

        return super().fetch(url, copied, rows)


def copy_sources(folder: Path, origin: str | None) -> None:
    """Lay out in ``folder`` all that a build fetches, from a mirror or from the publishers."""
    downloader = _Copying(folder, origin)
    for kind in ("rki", "jhu", "dpc"):
        read_shapes(kind, read_feed(kind, downloader), downloader)
