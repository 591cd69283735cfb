"""A page before it is written, and the writer that puts the site's frame around it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

import jinja2
import plotly.graph_objects as go

from site_builder.analysis.places.directory import CURRENT_DAYS, Directory, Place
from site_builder.messages import translatable
from site_builder.render.kit.charts.count_chart import recent_chart
from site_builder.render.kit.charts.sparklines import spark_path
from site_builder.render.kit.charts.theme import figures_json
from site_builder.render.kit.language import language
from site_builder.render.kit.late_reports import late_reports
from site_builder.render.kit.once import activity_once
from site_builder.render.kit.standing import Missing, by_standing, patience_days, standing
from site_builder.render.kit.templating import at_run_time, translating_environment
from site_builder.render.kit.words.activity import activity_label, peak_label, share_in_words
from site_builder.render.kit.words.grammar import disease_title, place_name, where
from site_builder.render.kit.words.wording import COUNTED, shown_trend, trend_words, verdict
from site_builder.sources.model import Region, Source


@dataclass(frozen=True)
class Page:
    path: str  # within its language's folder, such as "rki/09.html"
    template: str
    title: str
    description: str
    context: Mapping[str, object] = field(default_factory=dict)
    figures: Mapping[str, go.Figure] = field(default_factory=dict)
    sources: Sequence[Source] | None = None  # whose data it shows; None for all of the site's


@dataclass(frozen=True)
class Frame:
    """What every page knows of the site."""

    title: str
    languages: Sequence[str]  # the first is at the root
    sources: Sequence[Source]
    built: date
    topics: Mapping[str, str] = field(default_factory=dict)  # the menu: path and English label
    base_url: str | None = None
    as_of: date | None = None  # the day that a look back shows
    missing: Sequence[Missing] = ()
    places: Directory = field(default_factory=lambda: Directory((), date.min))

    @cached_property
    def places_folder(self) -> str:
        """A source whose id is "places" keeps its folder, as its addresses are older."""
        taken = {each.id for each in self.sources} | {each.id for each in self.missing}
        names = ["places", *(f"places-{number + 2}" for number in range(len(taken)))]
        return next(name for name in names if name not in taken)

    def place_path(self, place: Place) -> str:
        return f"{self.places_folder}/{place.code}.html"

    @cached_property
    def menu_of_sources(self) -> dict[str, Sequence[Source | Missing]]:
        return by_standing(self.sources, self.missing)

    def folder(self, code: str) -> str:
        return "" if code == self.languages[0] else f"{code}/"


class PageWriter:
    """Writes one language's files."""

    def __init__(self, site: Path, frame: Frame, code: str) -> None:
        self.language = language(code)
        self.frame = frame
        self._prefix = frame.folder(code)
        self._site = site
        self._templates = _environment(self)

    @contextmanager
    def counting(self, source: Source) -> Iterator[None]:
        """Within this, ``language`` and all templates use the source's words and names."""
        before = self.language
        self.language = before.of(source)
        try:
            yield
        finally:
            self.language = before

    def write(self, page: Page) -> None:
        figures = f"figures/{page.path.removesuffix('.html')}.json" if page.figures else None
        if figures:
            self.write_text(figures, figures_json(page.figures, self.language))
        text = self.render(
            page.template,
            page=page,
            figures=figures,
            credited=self.frame.sources if page.sources is None else page.sources,
            home="../" * page.path.count("/"),
            root="../" * (self._prefix + page.path).count("/"),
            **page.context,
        )
        self.write_text(page.path, text)

    def render(self, template: str, **context: object) -> str:
        text = self._templates.get_template(template).render(context)
        # Indentation helps those who read templates, but would be a fifth of thousands of pages.
        return "\n".join(filter(None, map(str.strip, text.split("\n")))) + "\n"

    def write_text(self, path: str, text: str) -> None:
        file = self._site / self._prefix / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(text.encode())


def _environment(writer: PageWriter) -> jinja2.Environment:
    """Whatever gives words asks the writer each time, as its measure changes with the source."""
    spoken, frame = writer.language, writer.frame

    def counting(source: Source, caller: Callable[[], str]) -> str:
        with writer.counting(source):
            return caller()

    def translated(message: str) -> str:
        return writer.language.gettext(message)

    def name(named: Place | Region | Source | Missing) -> str:
        if isinstance(named, Place):
            return place_name(named, spoken)
        if isinstance(named, Region):
            return writer.language.region_name(named)
        return spoken.source_name(named) if isinstance(named, Source) else spoken.label(named.name)

    environment = translating_environment(lambda: writer.language)
    environment.globals |= {
        "site": frame,
        "activity_of": activity_once,
        "current_days": CURRENT_DAYS,
        "disease_title": disease_title,
        "activity_label": activity_label,
        "peak_label": peak_label,
        "share_in_words": share_in_words,
        "where": where,
        "counted": COUNTED,
        "counting": counting,
        "late_reports": late_reports,
        "patience_days": patience_days,
        "recent_chart": recent_chart,
        "speaking": lambda: writer.language,
        "shown_trend": shown_trend,
        "spark_path": spark_path,
        "standing": standing,
        "translatable": translatable,
        "trend_words": lambda: trend_words(writer.language),
        "verdict": verdict,
        "language": spoken,
        "languages": [language(code) for code in frame.languages],
    }
    filters: dict[str, Callable[..., object]] = {
        "number": spoken.number,
        "significant": spoken.significant,
        "percent": spoken.percent,
        "share": spoken.share,
        "incidence": spoken.incidence,
        "rounded": spoken.rounded,
        "about": spoken.about,
        "date": spoken.date,
        "listing": spoken.listing,
        "name": name,
        "label": spoken.label,
        "translated": translated,
    }
    environment.filters |= {key: at_run_time(function) for key, function in filters.items()}
    return environment
