"""The build's first stage: each configured source, read, repaired and ready to estimate."""

from dataclasses import dataclass, replace
from pathlib import Path

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.counts.repair_notes import note_repairs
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
    catalogue_settings,
    load_settings,
)
from site_builder.errors import AtlasError, InputError, SourceError
from site_builder.messages import translatable
from site_builder.pipeline.kept_releases import ReleaseKeeper
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.pipeline.table_source import read_source
from site_builder.pipeline.tasks import Task, run_tasks
from site_builder.progress import step
from site_builder.render.kit.standing import Missing, rank
from site_builder.sources.as_of import cut
from site_builder.sources.catalogue import read_feed, read_shapes
from site_builder.sources.fetch.download import Downloader, is_url
from site_builder.sources.freshness import with_status
from site_builder.sources.model import Source
from site_builder.sources.shapes.boundaries import Boundaries, from_geojson
from site_builder.sources.table.files.grid import load
from site_builder.spelling import nearest


def settings_for(request: BuildRequest) -> Settings:
    """``atlas.toml`` with the command's flags applied."""
    if request.demo:
        if request.only or request.config:
            raise InputError("--demo builds its own source. Leave out --only and --config.")
        settings = catalogue_settings(simulated=True)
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


@dataclass(frozen=True)
class _Failure:
    error: AtlasError
    missing: Missing | None = None  # None where the site cannot do without the source


def prepare(
    settings: Settings, request: BuildRequest, draft: Path, report: JobReport
) -> tuple[list[Prepared], list[Missing]]:
    """Read all sources before any is estimated, so that a failure comes early.

    Live sources come first. The optional ones that could not be had are listed apart.
    """
    # Where one worker reads several sources, it remembers which hosts are down.
    downloader = Downloader(request.cache, request.mirror, request.offline, request.accept_shrunk)

    def task(source_id: str) -> Task[Prepared | _Failure]:
        def work(report: JobReport) -> Prepared | _Failure:
            keeper = ReleaseKeeper(request, settings.base_url, draft, report)
            try:
                return _prepare_one(source_id, settings, request, downloader, keeper, report)
            except AtlasError as error:  # raised below, so that no race decides which one shows
                return _Failure(error)

        return Task(f"{source_id}: reading", work, essential=True)

    # The feeds that need a reader of their own are the largest.
    order = sorted(
        settings.sources, key=lambda key: isinstance(settings.sources[key], TableSettings)
    )
    results = run_tasks("Reading", [task(key) for key in order], request.jobs, report)
    outcomes = [results[order.index(key)] for key in settings.sources]
    sources = [each for each in outcomes if isinstance(each, Prepared)]
    missing = []
    for failure in (each for each in outcomes if isinstance(each, _Failure)):
        if failure.missing is None:
            raise failure.error
        missing.append(failure.missing)
    if not sources:
        raise next(each.error for each in outcomes if isinstance(each, _Failure))
    return sorted(sources, key=lambda each: rank(each.source)), missing


def _prepare_one(
    source_id: str,
    settings: Settings,
    request: BuildRequest,
    downloader: Downloader,
    keeper: ReleaseKeeper,
    report: JobReport,
) -> Prepared | _Failure:
    own = settings.sources[source_id]

    def left_out(error: AtlasError, *, was_read: bool) -> _Failure:
        if not own.optional or len(settings.sources) == 1:
            return _Failure(error)
        report.warn(f"{source_id} is left out: {error}")
        return _Failure(error, _missing(source_id, own, error, was_read=was_read))

    try:
        whole = _described(_read(source_id, own, request, downloader), own)
    except AtlasError as error:
        keeper.carry(source_id, own)
        return left_out(error, was_read=False)
    whole = keeper.keep(whole, own)
    try:
        source = cut(whole, request.as_of) if request.as_of else whole
    except AtlasError as error:
        return left_out(error, was_read=True)
    for problem in (*source.problems, *whole.warnings):
        report.record(f"{source_id}: {problem}")
    # Settings may name regions that start after --as-of, so they are matched before the cut.
    exclusions = exclusions_by_region(own, whole)
    boundaries = _boundaries(whole, own, downloader, report)
    assumptions = assumptions_for(own, source)
    delay = death_delay_for(own, source) if source.measure == "cases" else None
    rules = rules_for(own, source, exclusions, request.raw)
    with step(f"{source_id}: repairing"):
        dataset = repair_source(source, rules, assumptions, report.warn)
    if not source.built_in:
        note_repairs(dataset, f"{source.id}: ")
    # Only now, as the last weeks of a feed that just stopped stay incomplete for good.
    source = with_status(dataset.source, request.as_of or request.today, own.archive_after_days)
    if source.status == "stale" and not source.problems:
        report.warn(f"{source_id}: the publisher has added nothing since {source.last_date}.")
    return Prepared(replace(dataset, source=source), own, delay, exclusions, boundaries)


def _described(source: Source, settings: SourceSettings) -> Source:
    return replace(
        source,
        events=events_for(settings, source),
        disease=settings.disease,
        measure=settings.measure,
        patience_days=settings.patience_days,
        off_season=settings.off_season,
        built_in=settings.feed is not None,
        note=settings.note,
        see_also=settings.feed.see_also if settings.feed else {},
        comparable_from=settings.comparable_from,
    )


def _missing(
    source_id: str, settings: SourceSettings, error: AtlasError, *, was_read: bool
) -> Missing:
    """The error itself is for the operator alone, as it can hold paths and private addresses."""
    if was_read:
        reason = translatable("It had no data yet on that day.")
    elif isinstance(error, SourceError):
        reason = translatable("Its file could not be downloaded, and there is no earlier copy.")
    else:
        reason = translatable("Its file could not be read as the table that was expected.")
    url = settings.feed.homepage if settings.feed else None
    return Missing(source_id, settings.name or source_id, settings.credit or "", url, reason)


def _read(
    source_id: str, settings: SourceSettings, request: BuildRequest, downloader: Downloader
) -> Source:
    if isinstance(settings, TableSettings):
        return read_source(source_id, settings, downloader, request.today, request.as_of)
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
