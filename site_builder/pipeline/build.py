"""A build: read, clean, estimate, render, publish."""

from pathlib import Path

from site_builder.analysis.forecasts import findings as forecasts
from site_builder.analysis.regions.series import analyse_region, counts_alone
from site_builder.analysis.regions.summary import RegionSummary, summarise
from site_builder.analysis.results import Results, Study
from site_builder.analysis.superspreading import findings as superspreading
from site_builder.errors import AtlasError
from site_builder.parallel import in_threads
from site_builder.pipeline.prepare import prepare, settings_for
from site_builder.pipeline.publish import size_warning, staged
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.pipeline.topics import study_severity, topics_of
from site_builder.progress import step
from site_builder.render.files import data_files
from site_builder.render.site import write_pages
from site_builder.sources.model import Region


def build_site(request: BuildRequest) -> None:
    settings, report = settings_for(request), JobReport()
    with staged(request.out) as site:
        studies = prepare(settings, request, report)
        surveys = study_severity(settings, studies, request.seed)  # first, as it reads a file
        everything = [_analyse(study, site / "data", request, report) for study in studies]
        data_files.write_index(site / "data" / "regions.json", everything)
        topics = topics_of(everything, surveys, request.seed)
        write_pages(site, settings, everything, topics, request.today)
    if warning := size_warning(request.out):
        report.record(warning)
    report.write_summary([study.source for study in studies])


def _analyse(study: Study, data: Path, request: BuildRequest, report: JobReport) -> Results:
    source_id, dataset, seed, jobs = study.source.id, study.dataset, request.seed, request.jobs
    folder = data / source_id
    folder.mkdir(parents=True)
    regions = _estimate_regions(study, folder, request, report)
    with step(f"{source_id}: forecasts and backtest"):
        ahead = report.attempt(
            f"{source_id}: forecasting", lambda: forecasts.analyse(dataset, seed)
        )
    with step(f"{source_id}: dispersion"):
        spread = report.attempt(
            f"{source_id}: dispersion", lambda: superspreading.analyse(dataset, seed, jobs)
        )
    results = Results(study, regions, ahead, spread)
    data_files.write_source_files(folder, results)
    return results


def _estimate_regions(
    study: Study, folder: Path, request: BuildRequest, report: JobReport
) -> dict[str, RegionSummary]:
    """Each region's CSV is written at once, so that only its summary stays in memory."""
    source, dataset = study.source, study.dataset

    def estimate(region: Region) -> RegionSummary:
        series = report.attempt(
            f"{source.id}/{region.id}: estimating",
            lambda: analyse_region(dataset, region, study.death_delay, request.seed),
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
