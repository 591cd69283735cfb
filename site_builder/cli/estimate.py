"""``rt-atlas estimate``: R for every day and region of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from site_builder.cli.output import write_csv
from site_builder.cli.table_options import TableArguments, table_options
from site_builder.errors import InputError
from site_builder.progress import note, overheard

if TYPE_CHECKING:
    from site_builder.analysis.model import Dataset
    from site_builder.rt.model import Method

_FOLLOW_THE_DOUBT = ("atlas", "cori", "growth", "growth_fixed", "growth_width")


@click.command()
@click.option(
    "--method",
    metavar="ID,...|all",
    help="atlas, cori and so on, or all that apply.  [default: atlas; with --exact, momentum]",
)
@click.option(
    "--window",
    type=int,
    metavar="DAYS",
    help="The days that cori, wallinga_teunis, rki and bootstrap sum.  [default: 7]",
)
@click.option(
    "--level", type=float, default=0.95, show_default=True, help="The intervals' probability."
)
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE.html",
    help="Also write one page with the epidemic curve, R and the answer.",
)
@click.option(
    "--as-of",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DATE",
    help="Use that day's release; without releases, the counts up to that date.",
)
@click.option("--k", metavar="K", help="Dispersion, for momentum and generation; or 'random'.")
@click.option("--exact", is_flag=True, help="Run the momentum model's sampler; it is slow.")
@table_options
def command(table: TableArguments, **options: Any) -> None:
    """Estimate the reproduction number R, with its interval.

    Writes a row for each day and region: the cases as used, then each method's R and bounds, then
    the methods' by-products. A value is empty where its method withholds it, and a further column
    says why. Repairs to the counts are listed on standard error.
    """
    write_csv(*run(table, **options), table.out)


def run(
    table: TableArguments,
    *,
    method: str | None,
    window: int | None,
    level: float,
    plot: Path | None,
    as_of: datetime | None,
    k: str | None,
    exact: bool,
) -> tuple[list[str], Iterator[tuple[object, ...]]]:
    """The command's header and rows. The page is written first, as a pipe may close early."""
    from site_builder.analysis.counts.repair_notes import note_repairs
    from site_builder.analysis.regions.table import (
        choose_methods,
        estimate_places,
        estimate_table,
        usable_methods,
    )
    from site_builder.rt.inputs import as_level, as_window

    chosen = choose_methods(method, exact)
    asked: dict[str, Any] = {"level": as_level(level, "--level")}
    if window is not None:
        asked["window"] = as_window(window, "--window")
    if plot:
        _check_plot(plot, table)
    with overheard() as said:
        dataset = table.dataset(k) if as_of is None else _dataset_as_of(table, as_of, k)
        dataset = replace(dataset, assumptions=replace(dataset.assumptions, **asked))
        uses_k = [each.needs_k for each in chosen]
        table.assumed.name_presets(hotz=not all(uses_k), johnson=any(uses_k), k=k is None)
        if k is not None and not any(uses_k):
            note("--k has no effect here: only momentum and generation use it.")
        methods = usable_methods(chosen, dataset.assumptions, exact)
        _note_idle_flags(table, dataset, methods, window)
        if dataset.source.release_dates:
            from site_builder.analysis.nowcasts.table import note_completed

            note_completed(dataset)
        note_repairs(dataset)
    results = estimate_places(dataset, methods, table.seed, exact)
    if plot:
        from site_builder.render.report.page import report_page

        every = list(results)
        name = Path(table.file).name  # a page that is mailed should not give away folders
        notes = [text.replace(table.file, name) for text in said]
        _write_plot(plot, report_page(dataset, every, "" if name == "-" else name, notes))
        results = iter(every)
    return estimate_table(dataset, results, table.has_regions)


def _dataset_as_of(table: TableArguments, as_of: datetime, k: str | None) -> "Dataset":
    from site_builder.analysis.counts.repair import repair_source
    from site_builder.sources.as_of import cut

    source = cut(table.read(), as_of.date())
    if source.release_dates:
        note(f"Using the release of {source.release_dates[-1]}.")
    elif source.hindsight_days:
        note(f"Using the counts up to {source.last_date}, with any reports that came later.")
    return repair_source(source, table.assumed.rules(), table.assumed.assumptions(source.weekly, k))


def _note_idle_flags(
    table: TableArguments, dataset: "Dataset", methods: Sequence["Method"], window: int | None
) -> None:
    from site_builder.rt.methods import METHODS
    from site_builder.rt.model import LEVEL
    from site_builder.rt.windows import WEEK

    def idle(flag: str, users: Sequence[str]) -> None:
        if others := [each.id for each in methods if each.id not in users]:
            note(
                f"{flag} has no effect on {', '.join(others)}. "
                f"It is for --method {', '.join(users)}."
            )

    if window is not None:
        idle("--window", [each.id for each in METHODS.values() if each.has_window])
        if window < WEEK and dataset.source.weekly and any(each.has_window for each in methods):
            note("Warning: the table is weekly, so a --window under 7 days shows no real detail.")
    if table.assumed.generation_time_sd_mean:
        idle("--generation-time-sd-mean", _FOLLOW_THE_DOUBT)
    if dataset.assumptions.level != LEVEL:
        but = "; the nowcast's hold 95%" if dataset.source.release_dates else ""
        note(f"The intervals of R hold {100 * dataset.assumptions.level:g}%{but}.")


def _check_plot(plot: Path, table: TableArguments) -> None:
    if plot.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--plot: found {str(plot)!r}. It is a web page, so end it in .html.")
    for other, what in ((Path(table.file), "the table itself"), (table.out, "--out too")):
        if other and plot.resolve() == other.resolve():
            raise InputError(f"--plot: {plot} is {what}. Choose another file.")


def _write_plot(plot: Path, page: str) -> None:
    try:
        plot.write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{plot}: {error.strerror}. Choose another --plot.") from None
    note(f"Wrote {plot}.")
