"""The pages of the menu. Each is one record, and the build loops over the records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from site_builder.analysis.forecasts import findings as forecasts
from site_builder.analysis.model import Dataset
from site_builder.analysis.results import Prepared
from site_builder.analysis.severity import findings as severity
from site_builder.analysis.superspreading import findings as superspreading
from site_builder.config import Settings
from site_builder.messages import translatable
from site_builder.pipeline.memo import remembered
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.pipeline.tasks import Task
from site_builder.render.files import data_files
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Page
from site_builder.render.pages.forecasts import forecasts_page
from site_builder.render.pages.methods import methods_page
from site_builder.render.pages.severity.page import severity_page
from site_builder.render.pages.superspreading.page import superspreading_page
from site_builder.render.site import MenuEntry
from site_builder.sources.catalogue import COVID_19
from site_builder.sources.fetch.cache import cache_folder
from site_builder.validation.evidence import Evidence, gather_evidence

_Findings = TypeVar("_Findings")


@dataclass(frozen=True)
class Build:
    """What an analysis may draw on."""

    settings: Settings
    sources: Sequence[Prepared]
    request: BuildRequest

    @property
    def has_covid(self) -> bool:
        return any(each.settings.disease == COVID_19 for each in self.sources)


@dataclass(frozen=True, eq=False)
class Topic(Generic[_Findings]):
    path: str
    label: str  # in English
    # Its analysis, as one task or as one for each source. Those that find nothing give None.
    tasks: Callable[[Build], Sequence[Task[_Findings | None]]]
    page: Callable[[Sequence[_Findings], Language], Page]
    applies: Callable[[Build], bool] = lambda _: True
    # Some topics know only after their analysis whether there is anything to show.
    has_page: Callable[[Build, Sequence[_Findings]], bool] = lambda _, __: True
    write_data: Callable[[Path, _Findings], None] | None = None  # gets the site's ``data/``

    def menu_entry(self, found: Sequence[_Findings]) -> MenuEntry:
        return MenuEntry(self.path, self.label, partial(self.page, found))


def _for_source(
    prepared: Prepared, what: str, analyse: Callable[[Dataset, int], _Findings], seed: int
) -> Task[_Findings]:
    return Task(f"{prepared.source.id}: {what}", lambda _: analyse(prepared.dataset, seed))


def _forecasts(build: Build) -> list[Task[forecasts.Forecasts]]:
    seed = build.request.seed
    return [_for_source(each, "forecasting", forecasts.analyse, seed) for each in build.sources]


def _superspreading(build: Build) -> list[Task[superspreading.Superspreading | None]]:
    return [
        _for_source(each, "dispersion", superspreading.analyse, build.request.seed)
        for each in build.sources
        if each.source.measure == "cases"  # others are a small and unknown share of infections
    ]


def _severity(build: Build) -> list[Task[severity.Severity]]:
    jhu = next((each.source for each in build.sources if each.settings.kind == "jhu"), None)
    folder = cache_folder(build.request.cache)
    coverage = partial(remembered, folder, "ifr-coverage", severity.printed_coverage)

    def analyse(_: JobReport) -> severity.Severity:
        return severity.analyse(build.settings.surveys, jhu, build.request.seed, coverage)

    return [Task("Severity", analyse, essential=True)]


def _evidence(build: Build) -> list[Task[Evidence]]:
    def gather(_: JobReport) -> Evidence:
        return gather_evidence(build.sources, build.request.seed)

    return [Task("Checks for the methods page", gather, essential=True)]


FORECASTS = Topic(
    "forecasts.html",
    translatable("Forecasts"),
    _forecasts,
    forecasts_page,
    write_data=data_files.write_forecasts,
)
SUPERSPREADING = Topic(
    "superspreading.html",
    translatable("Superspreading"),
    _superspreading,
    superspreading_page,
    has_page=lambda build, found: bool(found) or build.has_covid,
    write_data=data_files.write_dispersion,
)
TOPICS: Sequence[Topic[Any]] = (
    FORECASTS,
    SUPERSPREADING,
    Topic(
        "severity.html",
        translatable("Severity"),
        _severity,
        lambda found, language: severity_page(found[0], language),
        applies=lambda build: build.has_covid or build.settings.surveys is not None,
    ),
    Topic(
        "methods.html",
        translatable("Methods"),
        _evidence,
        lambda found, language: methods_page(found[0], language),
    ),
)
