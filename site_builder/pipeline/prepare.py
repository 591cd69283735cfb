"""The build's first stage: each configured source, read, repaired and ready to estimate."""

from dataclasses import replace
from pathlib import Path

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.results import Prepared
from site_builder.analysis.settings import (
    assumptions_for,
    death_delay_for,
    events_for,
    exclusions_by_region,
    rules_for,
)
from site_builder.config import (
    Settings,
    SourceSettings,
    TableSettings,
    demo_settings,
    is_url,
    load_settings,
)
from site_builder.errors import AtlasError, InputError
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.pipeline.table_source import read_source
from site_builder.progress import step
from site_builder.sources.as_of import cut
from site_builder.sources.catalogue import read_feed, read_shapes
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source
from site_builder.sources.shapes.boundaries import Boundaries, from_geojson
from site_builder.sources.table.grid import load
from site_builder.spelling import nearest


def settings_for(request: BuildRequest) -> Settings:
    """``atlas.toml`` with the command's flags applied."""
    if request.demo:
        if request.only or request.config:
            raise InputError("--demo builds its own source. Leave out --only and --config.")
        settings = demo_settings()
    else:
        settings = load_settings(request.config)
    for source_id in request.only:
        if source_id not in settings.sources:
            raise InputError(
                f"--only: found no source {source_id!r}. The nearest is "
                f"{nearest(source_id, settings.sources)!r}; "
                f"this site has {', '.join(settings.sources)}."
            )
    if request.base_url and not is_url(request.base_url):
        raise InputError(f"--base-url: found {request.base_url!r}. Start it with https://.")
    base_url = request.base_url or settings.base_url
    wanted = request.only or settings.sources
    return settings.model_copy(
        update={
            "base_url": f"{base_url.rstrip('/')}/" if base_url else None,
            "sources": {key: value for key, value in settings.sources.items() if key in wanted},
        }
    )


def prepare(settings: Settings, request: BuildRequest, report: JobReport) -> list[Prepared]:
    """Read all sources before any is estimated, so that a failure comes early."""
    downloader = Downloader(request.cache, request.mirror, request.offline, request.accept_shrunk)
    sources = []
    for source_id, own in settings.sources.items():
        source = _read(source_id, own, request, downloader)
        events = events_for(own, source)
        source = replace(source, events=events, disease=own.disease, measure=own.measure)
        # Settings may name regions that start after --as-of, so they are matched before the cut.
        exclusions = exclusions_by_region(own, source)
        boundaries = _boundaries(source, own, downloader, report)
        if request.as_of:
            source = cut(source, request.as_of)
        for problem in source.problems:
            report.record(f"{source_id}: {problem}")
        assumptions, delay = assumptions_for(own, source), death_delay_for(own, source)
        rules = rules_for(own, source, exclusions, request.raw)
        with step(f"{source_id}: reading and repairing {len(source.places):,} regions"):
            dataset = repair_source(source, rules, assumptions)
        sources.append(Prepared(dataset, own, delay, exclusions, boundaries))
    return sources


def _read(
    source_id: str, settings: SourceSettings, request: BuildRequest, downloader: Downloader
) -> Source:
    if isinstance(settings, TableSettings):
        return read_source(source_id, settings, downloader, request.today)
    source = read_feed(settings.kind, downloader, request.today, request.seed % 2**32)
    name, credit = settings.name or source.name, settings.credit or source.credit
    status = "archive" if settings.archive and source.status == "live" else source.status
    return replace(source, id=source_id, name=name, credit=credit, status=status)


def _boundaries(
    source: Source,
    settings: SourceSettings,
    downloader: Downloader,
    report: JobReport,
) -> Boundaries | None:
    try:
        if isinstance(settings, TableSettings):
            return _own_boundaries(source, settings, downloader)
        return read_shapes(settings.kind, source, downloader)
    except AtlasError as error:
        report.warn(f"{source.id} has no map: {error}")
        return None


def _own_boundaries(
    source: Source, settings: TableSettings, downloader: Downloader
) -> Boundaries | None:
    location = settings.boundaries

    def parse(data: bytes) -> Boundaries:
        return from_geojson(
            data, settings.boundary_property, source, str(location), settings.boundaries_credit
        )

    if location is None:
        return None
    if isinstance(location, Path):
        return parse(load(location)[0])
    return downloader.fetch(location, parse, rows=lambda found: len(found.shapes)).value
