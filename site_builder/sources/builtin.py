"""The sources that need no settings, by their ``kind`` in ``atlas.toml``."""

from collections.abc import Callable

from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source
from site_builder.sources.publishers import dpc, jhu, rki

READERS: dict[str, Callable[[Downloader], Source]] = {
    "rki": rki.read,
    "jhu": jhu.read,
    "dpc": dpc.read,
}
