"""Every page of the site, in every language."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from site_builder.analysis.places.directory import Directory, Place
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.results import Results
from site_builder.config import Settings
from site_builder.render.files.feed import write_feed
from site_builder.render.files.place_feed import write_place_feed
from site_builder.render.files.places import places_json
from site_builder.render.kit.assets import copy_static
from site_builder.render.kit.charts.theme import figures_json
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Frame, Page, PageWriter
from site_builder.render.kit.standing import Missing, rank
from site_builder.render.pages.front.page import front_page
from site_builder.render.pages.missing import missing_page
from site_builder.render.pages.overview import Overview, source_page
from site_builder.render.pages.place.page import directory_page, place_page
from site_builder.render.pages.region.figures import region_figures
from site_builder.render.pages.region.page import region_page

_Item = TypeVar("_Item")
_BATCH = 25  # places in a piece: a tenth of a second, so that no core waits long for the last one


@dataclass(frozen=True)
class MenuEntry:
    """A page of the menu."""

    path: str
    label: str  # in English
    page: Callable[[Language], Page]


class SiteWriter:
    """Splits the pages into pieces that may be written in any order, by any process."""

    def __init__(
        self,
        site: Path,
        settings: Settings,
        everything: Sequence[Results],
        menu: Sequence[MenuEntry],
        today: date,
        as_of: date | None = None,
        missing: Sequence[Missing] = (),
    ) -> None:
        self._site, self._settings, self._menu = site, settings, menu
        self._everything = sorted(everything, key=lambda results: rank(results.source))
        self._overviews: dict[str, Overview] = {}
        self._frame = Frame(
            title=settings.title or "Rt Atlas",
            languages=settings.languages,
            sources=[results.source for results in self._everything],
            built=today,
            topics={entry.path: entry.label for entry in menu},
            base_url=settings.base_url,
            as_of=as_of,
            missing=missing,
            places=Directory(self._everything, as_of or today),
        )

    def pieces(self) -> Iterator[Callable[[], None]]:
        """The longest come first. Each writes all languages, which share much of their work."""
        yield self._write_front
        yield from (partial(self._write_topic, entry) for entry in self._menu)
        yield from (partial(self._write_source, results) for results in self._everything)
        for places in _in_batches(list(self._frame.places.by_code.values())):
            yield partial(self._write_places, places)
        for results in self._everything:
            for summaries in _in_batches(list(results.regions.values())):
                yield partial(self._write_regions, results, summaries)
        yield partial(copy_static, self._site)

    @cached_property
    def _writers(self) -> list[PageWriter]:
        return [PageWriter(self._site, self._frame, code) for code in self._frame.languages]

    def _overview(self, results: Results) -> Overview:
        if results.source.id not in self._overviews:
            self._overviews[results.source.id] = Overview(results)
        return self._overviews[results.source.id]

    def _write_front(self) -> None:
        frame = self._frame
        overviews = [self._overview(results) for results in self._everything]
        for writer in self._writers:
            language = writer.language
            writer.write(front_page(overviews, self._settings, frame, language))
            writer.write_text("figures/places.json", places_json(self._everything, frame, language))
            if frame.places.by_code:
                writer.write(directory_page(frame, language))
            for source in frame.missing:
                writer.write(missing_page(source, language))
        root, base_path = self._writers[0], urlsplit(frame.base_url or "/").path
        root.write_text("404.html", root.render("404.html", base_path=base_path))

    def _write_topic(self, entry: MenuEntry) -> None:
        for writer in self._writers:
            writer.write(entry.page(writer.language))

    def _write_source(self, results: Results) -> None:
        overview = self._overview(results)
        for writer in self._writers:
            with writer.counting(results.source):
                language = writer.language
                writer.write(source_page(overview, language))
                write_feed(writer, results)
                figures = figures_json(region_figures(results.prepared, language), language)
                writer.write_text(f"figures/{results.source.id}/region.json", figures)
        for path, history in overview.histories().items():  # once, beside the first language
            self._writers[0].write_text(path, history)

    def _write_places(self, places: Sequence[Place]) -> None:
        for writer, place in product(self._writers, places):
            writer.write(place_page(place, self._frame, writer.language))
            write_place_feed(writer, place)

    def _write_regions(self, results: Results, summaries: Sequence[RegionSummary]) -> None:
        for writer in self._writers:
            with writer.counting(results.source):
                for summary in summaries:
                    writer.write(region_page(results, summary, writer.language, self._everything))


def _in_batches(items: Sequence[_Item]) -> Iterator[Sequence[_Item]]:
    return (items[first : first + _BATCH] for first in range(0, len(items), _BATCH))
