"""The built-in sources. Each is a TOML file in ``feeds/``, whose name is its ``kind``."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from site_builder.sources.fetch.download import Downloader
    from site_builder.sources.model import Source
    from site_builder.sources.shapes.boundaries import Boundaries

COVID_19 = "covid-19"
FOLDER = Path(__file__).with_name("feeds")


@dataclass(frozen=True)
class Feed:
    """An entry of the catalogue."""

    kind: str
    id: str  # in the default site; the kind, unless the entry gives another
    settings: Mapping[str, Any]  # the keys of a section of atlas.toml, which a user may override
    order: int = 0  # its place in the default site
    homepage: str | None = None  # the publisher's page, for the credit
    simulated: bool = False  # part of the demo, not of the default site
    covid_presets: bool = False  # the papers' fixed lags and weights go with its generation time
    # A feed that is no plain table names its module in ``publishers/``, and that module's files.
    reader: str | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    shapes_credit: str = ""
    see_also: Mapping[str, str] = field(default_factory=dict)  # by place, a better kind of feed


def feeds() -> Mapping[str, Feed]:
    """Every entry by its kind, in the order of the default site."""
    return _load(FOLDER)


@cache
def _load(folder: Path) -> Mapping[str, Feed]:
    entries = []
    for path in folder.glob("*.toml"):
        entry = tomllib.loads(path.read_text("utf-8"))
        entries.append(Feed(kind=path.stem, id=entry.pop("id", path.stem), **entry))
    return {feed.kind: feed for feed in sorted(entries, key=lambda feed: (feed.order, feed.kind))}


def read_feed(
    kind: str, downloader: "Downloader", today: date | None = None, seed: int = 0
) -> "Source":
    """Read a feed as published. A simulation gets the date and the seed in place of downloads."""
    feed = feeds()[kind]
    if feed.simulated:
        return cast("Source", _reader(feed).simulate(feed, seed, today or date.today()))
    if feed.reader is None:
        return _read_table(feed, downloader, today or date.today())
    return cast("Source", _reader(feed).read(feed, downloader))


def _read_table(feed: Feed, downloader: "Downloader", today: date) -> "Source":
    from site_builder.sources.table.options import TableOptions, option_values
    from site_builder.sources.table.source import table_source

    keys = feed.settings
    options = TableOptions(**option_values(keys))
    source = table_source(feed.id, keys["name"], keys["url"], options, downloader, today)
    return replace(
        source,
        credit=keys["credit"],
        url=feed.homepage,
        disease=keys.get("disease"),
        measure=keys.get("measure", "cases"),
    )


def read_shapes(kind: str, source: "Source", downloader: "Downloader") -> "Boundaries":
    """The shapes that a feed's reader gives. A SourceError from here costs the map alone."""
    feed = feeds()[kind]
    return cast("Boundaries", _reader(feed).shapes(feed, source, downloader))


def _reader(feed: Feed) -> ModuleType:
    return import_module(f"site_builder.sources.publishers.{feed.reader}")
