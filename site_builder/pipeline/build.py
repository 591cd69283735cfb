"""A build: read, clean, estimate, render, publish."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from site_builder.analysis.regions.series import RegionSeries, analyse_region, counts_alone
from site_builder.analysis.regions.summary import RegionSummary, summarise
from site_builder.analysis.results import Prepared, Results
from site_builder.errors import AtlasError
from site_builder.pipeline.prepare import prepare, settings_for
from site_builder.pipeline.publish import size_warning, staged
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.pipeline.tasks import Task, run_tasks
from site_builder.pipeline.topics import FORECASTS, SUPERSPREADING, TOPICS, Build, Topic
from site_builder.render.files import data_files
from site_builder.render.site import SiteWriter
from site_builder.sources.model import Region

_Findings = dict[Topic[Any], list[Any]]


def build_site(request: BuildRequest) -> None:
    settings, report = settings_for(request), JobReport()
    with staged(request.out) as site:
        sources, missing = prepare(settings, request, site, report)
        build, data = Build(settings, sources, request), site / "data"
        findings, everything = _analyse(build, data, report)
        menu = [
            topic.menu_entry(found)
            for topic, found in findings.items()
            if topic.has_page(build, found)
        ]
        pages = SiteWriter(site, settings, everything, menu, request.today, request.as_of, missing)
        _write([*_data_files(data, findings, everything), *pages.pieces()], request.jobs, report)
    if warning := size_warning(request.out):
        report.record(warning)
    report.write_summary([prepared.source for prepared in sources], [each.id for each in missing])


def _analyse(build: Build, data: Path, report: JobReport) -> tuple[_Findings, list[Results]]:
    """Topics go first: they take longest, and one reads a user's file, which may be refused."""
    of_topics = {topic: topic.tasks(build) for topic in TOPICS if topic.applies(build)}
    tasks = [task for own in of_topics.values() for task in own]
    shared: list[object] = []
    for prepared in build.sources:
        source = prepared.source
        (data / source.id).mkdir(parents=True, exist_ok=True)
        shared += [source, *source.regions]
        for region in source.places:
            work = partial(_estimate, prepared, region, build.request.seed, data)
            tasks.append(Task(f"{source.id}/{region.id}: estimating", work))
    results = iter(run_tasks("Estimating", tasks, build.request.jobs, report, shared))
    findings = {
        topic: [found for _ in own if (found := next(results)) is not None]
        for topic, own in of_topics.items()
    }
    everything = [
        _results(prepared, [next(results) for _ in prepared.source.places], findings, data)
        for prepared in build.sources
    ]
    return findings, everything


def _estimate(
    prepared: Prepared, region: Region, seed: int, data: Path, _: JobReport
) -> RegionSummary:
    series = analyse_region(prepared.dataset, region, prepared.death_delay, seed)
    return _filed(prepared, series, data)


def _filed(prepared: Prepared, series: RegionSeries, data: Path) -> RegionSummary:
    """Each region's CSV is written at once, so that only its summary stays in memory."""
    data_files.write_region(data / prepared.source.id, series)
    return summarise(series, prepared.dataset.assumptions)


def _results(
    prepared: Prepared, summaries: Sequence[RegionSummary | None], findings: _Findings, data: Path
) -> Results:
    """A source's regions, with its share of the findings that region pages show too."""
    source = prepared.source
    if not any(summaries):
        raise AtlasError(
            f"{source.id}: no region could be estimated, so the site is left as it was. "
            "Please report the warnings above as a bug."
        )
    regions = {
        region.id: summary or _filed(prepared, counts_alone(prepared.dataset, region), data)
        for region, summary in zip(source.places, summaries, strict=True)
    }

    def own(topic: Topic[Any]) -> Any:
        return next((each for each in findings[topic] if each.source.id == source.id), None)

    return Results(prepared, regions, own(FORECASTS), own(SUPERSPREADING))


def _data_files(
    data: Path, findings: _Findings, everything: Sequence[Results]
) -> Iterator[Callable[[], None]]:
    yield partial(data_files.write_index, data / "regions.json", everything)
    for topic, found in findings.items():
        if topic.write_data:
            yield from (partial(topic.write_data, data, each) for each in found)


def _write(files: Sequence[Callable[[], None]], jobs: int, report: JobReport) -> None:
    def task(write: Callable[[], None]) -> Task[None]:
        return Task("Writing", lambda _: write(), essential=True)

    run_tasks("Writing pages", [task(write) for write in files], jobs, report)
