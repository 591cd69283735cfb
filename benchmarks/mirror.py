"""A copy of the publishers' files, so that no benchmark times the network."""

from pathlib import Path
from urllib.parse import unquote

from site_builder.sources.catalogue import feeds
from site_builder.sources.fetch.download import GITHUB, Downloader


def copy_sources(folder: Path, origin: str | None) -> None:
    """Lay out in ``folder`` all that a build fetches, from a mirror or from the publishers."""
    downloader = Downloader(mirror=origin)
    for feed in feeds().values():
        for value in (*feed.files.values(), *feed.settings.values()):
            if isinstance(value, str) and value.startswith(GITHUB):
                file = folder / unquote(value.removeprefix(GITHUB))
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(downloader.fetch(value, bytes).value)
