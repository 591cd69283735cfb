"""The sources that need no settings, by their ``kind`` in ``atlas.toml``."""

from collections.abc import Callable

from site_builder.sources import dpc, jhu, rki
from site_builder.sources.download import Downloader
from site_builder.sources.model import Source

READERS: dict[str, Callable[[Downloader], Source]] = {
    "rki": rki.read,
    "jhu": jhu.read,
    "dpc": dpc.read,
}
