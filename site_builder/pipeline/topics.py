"""The pages of the menu. Each is one record, and the build loops over the records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from site_builder.analysis.forecasts import findings as forecasts
from site_builder.analysis.results import Prepared
from site_builder.analysis.severity import findings as severity
from site_builder.analysis.superspreading import findings as superspreading
from site_builder.config import Settings
from site_builder.messages import translatable
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.progress import step
from site_builder.render.files import data_files
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Page
from site_builder.render.pages.forecasts import forecasts_page
from site_builder.render.pages.methods import methods_page
from site_builder.render.pages.severity.page import severity_page
from site_builder.render.pages.superspreading.page import superspreading_page
from site_builder.render.site import MenuEntry
from site_builder.sources.catalogue import COVID_19
from site_builder.validation.evidence import Evidence, gather_evidence

_Findings = TypeVar("_Findings")


@dataclass(frozen=True)
class Build:
    """What an analysis may draw on."""

    settings: Settings
    sources: Sequence[Prepared]
    request: BuildRequest
    report: JobReport

    @property
    def has_covid(self) -> bool:
        return any(each.settings.disease == COVID_19 for each in self.sources)


@dataclass(frozen=True)
class Topic(Generic[_Findings]):
    path: str
    label: str  # in English
    analyse: Callable[[Build], _Findings]
    page: Callable[[_Findings, Language], Page]
    applies: Callable[[Build], bool] = lambda _: True
    # Some topics know only after their analysis whether there is anything to show.
    has_page: Callable[[Build, _Findings], bool] = lambda _, __: True
    write_data: Callable[[Path, _Findings], None] | None = None  # gets the site's ``data/``

    def run(self, build: Build, data: Path) -> tuple[_Findings, MenuEntry | None]:
        findings = self.analyse(build)
        if self.write_data:
            self.write_data(data, findings)
        entry = MenuEntry(self.path, self.label, partial(self.page, findings))
        return findings, entry if self.has_page(build, findings) else None


def _each_source(
    build: Build, what: str, analyse: Callable[[Prepared], _Findings | None]
) -> list[_Findings]:
    """A source whose analysis fails is left out of this topic alone."""
    found = []
    for prepared in build.sources:
        name = f"{prepared.source.id}: {what}"
        with step(name):
            findings = build.report.attempt(name, partial(analyse, prepared))
        if findings:
            found.append(findings)
    return found


def _forecasts(build: Build) -> list[forecasts.Forecasts]:
    seed = build.request.seed
    return _each_source(build, "forecasting", lambda each: forecasts.analyse(each.dataset, seed))


def _superspreading(build: Build) -> list[superspreading.Superspreading]:
    seed, jobs = build.request.seed, build.request.jobs

    def analyse(each: Prepared) -> superspreading.Superspreading | None:
        if each.source.measure != "cases":  # a small and unknown share of infections
            return None
        return superspreading.analyse(each.dataset, seed, jobs)

    return _each_source(build, "dispersion", analyse)


def _severity(build: Build) -> severity.Severity:
    by_kind = {each.settings.kind: each.source for each in build.sources}
    with step("Severity"):
        return severity.analyse(build.settings.surveys, by_kind.get("jhu"), build.request.seed)


def _evidence(build: Build) -> Evidence:
    with step("Checks for the methods page"):
        return gather_evidence(build.sources, build.request.seed)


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
        severity_page,
        applies=lambda build: build.has_covid or build.settings.surveys is not None,
    ),
    Topic("methods.html", translatable("Methods"), _evidence, methods_page),
)
