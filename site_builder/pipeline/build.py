"""A build: read, clean, estimate, render, publish."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from site_builder.analysis.regions.series import analyse_region, counts_alone
from site_builder.analysis.regions.summary import RegionSummary, summarise
from site_builder.analysis.results import Prepared, Results
from site_builder.errors import AtlasError
from site_builder.parallel import in_threads
from site_builder.pipeline.prepare import prepare, settings_for
from site_builder.pipeline.publish import size_warning, staged
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.pipeline.topics import FORECASTS, SUPERSPREADING, TOPICS, Build, Topic
from site_builder.progress import step
from site_builder.render.files import data_files
from site_builder.render.site import MenuEntry, write_pages
from site_builder.sources.model import Region


def build_site(request: BuildRequest) -> None:
    settings, report = settings_for(request), JobReport()
    with staged(request.out) as site:
        sources, missing = prepare(settings, request, report)
        build, data = Build(settings, sources, request, report), site / "data"
        for prepared in sources:
            (data / prepared.source.id).mkdir(parents=True)
        # Topics come first, as one of them reads a user's file, which may be refused.
        findings, menu = _run_topics(build, data)
        everything = [_results(prepared, findings, data, build) for prepared in sources]
        data_files.write_index(data / "regions.json", everything)
        write_pages(site, settings, everything, menu, request.today, request.as_of, missing)
    if warning := size_warning(request.out):
        report.record(warning)
    report.write_summary([prepared.source for prepared in sources], [each.id for each in missing])


def _run_topics(build: Build, data: Path) -> tuple[dict[str, Any], list[MenuEntry]]:
    """Each topic's findings by its path, and the pages that follow from them."""
    findings, menu = {}, []
    for topic in TOPICS:
        if topic.applies(build):
            findings[topic.path], entry = topic.run(build, data)
            if entry:
                menu.append(entry)
    return findings, menu


def _results(prepared: Prepared, findings: Mapping[str, Any], data: Path, build: Build) -> Results:
    """A source's regions, with its share of the findings that region pages show too."""
    source = prepared.source

    def own(topic: Topic[Any]) -> Any:
        return next((each for each in findings[topic.path] if each.source.id == source.id), None)

    regions = _estimate_regions(prepared, data / source.id, build.request, build.report)
    return Results(prepared, regions, own(FORECASTS), own(SUPERSPREADING))


def _estimate_regions(
    prepared: Prepared, folder: Path, request: BuildRequest, report: JobReport
) -> dict[str, RegionSummary]:
    """Each region's CSV is written at once, so that only its summary stays in memory."""
    source, dataset = prepared.source, prepared.dataset

    def estimate(region: Region) -> RegionSummary:
        series = report.attempt(
            f"{source.id}/{region.id}: estimating",
            lambda: analyse_region(dataset, region, prepared.death_delay, request.seed),
        ) or counts_alone(dataset, region)
        data_files.write_region(folder, series)
        return summarise(series, dataset.assumptions)

    summaries = {}
    with step(f"{source.id}: estimating", len(source.places)) as advance:
        for summary in in_threads(estimate, source.places, request.jobs):
            summaries[summary.region.id] = summary
            advance(1)
    if all(summary.failed for summary in summaries.values()):
        raise AtlasError(
            f"{source.id}: no region could be estimated, so the site is left as it was. "
            "Please report the warnings above as a bug."
        )
    return summaries
