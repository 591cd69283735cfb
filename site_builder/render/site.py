"""Every page of the site, in every language."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from urllib.parse import urlsplit

from site_builder.analysis.places.directory import Directory
from site_builder.analysis.results import Results
from site_builder.config import Settings
from site_builder.progress import Advance, step
from site_builder.render.files.feed import write_feed
from site_builder.render.files.place_feed import write_place_feed
from site_builder.render.files.places import places_json
from site_builder.render.kit.assets import copy_static
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Frame, Page, PageWriter
from site_builder.render.kit.standing import Missing, rank
from site_builder.render.kit.theme import figures_json
from site_builder.render.pages.front.page import front_page
from site_builder.render.pages.missing import missing_page
from site_builder.render.pages.overview import Overview, source_page
from site_builder.render.pages.place.page import directory_page, place_page
from site_builder.render.pages.region.figures import region_figures
from site_builder.render.pages.region.page import region_page


@dataclass(frozen=True)
class MenuEntry:
    """A page of the menu."""

    path: str
    label: str  # in English
    page: Callable[[Language], Page]


def write_pages(
    site: Path,
    settings: Settings,
    everything: Sequence[Results],
    menu: Sequence[MenuEntry],
    today: date,
    as_of: date | None = None,
    missing: Sequence[Missing] = (),
) -> None:
    everything = sorted(everything, key=lambda results: rank(results.source))
    frame = Frame(
        title=settings.title or "Rt Atlas",
        languages=settings.languages,
        sources=[results.source for results in everything],
        built=today,
        topics={entry.path: entry.label for entry in menu},
        base_url=settings.base_url,
        as_of=as_of,
        missing=missing,
        places=Directory(everything, as_of or today),
    )
    writers = [PageWriter(site, frame, code) for code in frame.languages]
    regions = sum(len(results.regions) for results in everything)
    with step("Writing pages", regions * len(writers)) as advance:
        overviews = [Overview(results) for results in everything]
        for writer in writers:
            writer.write(front_page(overviews, settings, frame, writer.language))
            _write_places(writer, everything)
            for entry in menu:
                writer.write(entry.page(writer.language))
            for source in missing:
                writer.write(missing_page(source, writer.language))
            for overview in overviews:
                with writer.counting(overview.results.source):
                    _write_source(writer, overview, everything, advance)
        _write_shared(writers[0], overviews)
        copy_static(site)


def _write_places(writer: PageWriter, everything: Sequence[Results]) -> None:
    frame, language = writer.frame, writer.language
    writer.write_text("figures/places.json", places_json(everything, frame, language))
    if frame.places.by_code:
        writer.write(directory_page(frame, language))
    for place in frame.places.by_code.values():
        writer.write(place_page(place, frame, language))
        write_place_feed(writer, place)


def _write_source(
    writer: PageWriter, overview: Overview, everything: Sequence[Results], advance: Advance
) -> None:
    results, language = overview.results, writer.language
    writer.write(source_page(overview, language))
    write_feed(writer, results)
    figures = figures_json(region_figures(results.prepared, language), language)
    writer.write_text(f"figures/{results.source.id}/region.json", figures)
    for summary in results.regions.values():
        writer.write(region_page(results, summary, language, everything))
        advance(1)


def _write_shared(root: PageWriter, overviews: Sequence[Overview]) -> None:
    """What stands once, beside the first language."""
    for overview in overviews:
        for path, history in overview.histories().items():
            root.write_text(path, history)
    base_path = urlsplit(root.frame.base_url or "/").path
    root.write_text("404.html", root.render("404.html", base_path=base_path))
