"""``rt-atlas forecast``: quantiles of the next two weeks' totals."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

import click

from site_builder.cli.output import write_csv
from site_builder.cli.table_options import TableArguments, table_options
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.spelling import first_few

if TYPE_CHECKING:
    from site_builder.analysis.model import Dataset
    from site_builder.arrays import Floats
    from site_builder.sources.model import Source


@click.command()
@click.option(
    "--method",
    metavar="ID",
    default="atlas",
    show_default=True,
    help="atlas, momentum, generation, cori or baseline.",
)
@click.option(
    "--as-of",
    metavar="DATE",
    type=click.DateTime(["%Y-%m-%d"]),
    multiple=True,
    help="Forecast from the data up to this day, or from the release of that day if the table "
    "has releases; it may repeat.  [default: the last day]",
)
@click.option("--k", metavar="K", help="Dispersion, for momentum and generation; or 'random'.")
@table_options
def command(table: TableArguments, method: str, as_of: Sequence[datetime], k: str | None) -> None:
    """Forecast the reported cases of the next two weeks."""
    from site_builder.analysis.forecasts.backtest import forecasters_for, last_complete_day
    from site_builder.analysis.forecasts.findings import (
        QUANTILE_COLUMNS,
        forecasts_on,
        quantile_rows,
    )
    from site_builder.analysis.nowcasts.table import note_completed
    from site_builder.forecast.forecasters import BASELINE, FORECASTERS, RENEWAL

    if method not in FORECASTERS:
        raise InputError(f"--method: found {method!r}. Choose one of {', '.join(FORECASTERS)}.")
    dataset = table.dataset(k)
    if FORECASTERS[method] in RENEWAL:
        table.assumed.name_presets(
            hotz=False, johnson=True, k=FORECASTERS[method].needs_k and k is None
        )
    else:
        note(f"The {method} forecast uses no generation time, so none is assumed.")
    if FORECASTERS[method] not in forecasters_for(dataset):
        raise InputError(f"--method {method}: it needs the disease's dispersion. Give --k.")
    source, last = dataset.source, last_complete_day(dataset)
    references = [moment.date() for moment in as_of]
    _check_dates(references, source, last)
    if not references and FORECASTERS[method] != BASELINE:
        note_completed(dataset)
    made = forecasts_on(dataset, FORECASTERS[method], references, table.seed)
    _explain_gaps(made, source, method)
    if FORECASTERS[method] != BASELINE:  # which uses the published counts
        made = _without_spikes(dataset, made, as_of=bool(references))
    rows = (
        row
        for reference, by_place in made.items()
        for place, quantiles in by_place.items()
        for row in quantile_rows(source, reference, source.by_id[place].name or place, quantiles)
    )
    write_csv(QUANTILE_COLUMNS, rows, table.out)


def _check_dates(references: Sequence[date], source: "Source", last: date) -> None:
    from site_builder.forecast.signals import MOST_DAYS_BEHIND

    latest = last + timedelta(MOST_DAYS_BEHIND)
    for reference in references:
        if not source.start <= reference <= latest:
            raise InputError(
                f"--as-of: found {reference}, but the table runs from {source.start} to {last}. "
                f"Give a date within it, or at most {MOST_DAYS_BEHIND} days after its end."
            )
    if source.weekly and any(reference.weekday() != last.weekday() for reference in references):
        note(
            f"The table's weeks end on {last:%A}s. For an --as-of on another weekday, each horizon "
            "is the total of the table's week that ends within its 7 days, and "
            "target_end_date is that week's last day."
        )
    early = sorted({str(day) for day in references if day < min(source.release_dates, default=day)})
    if early:
        note(
            f"Warning: the first release is of {source.release_dates[0]}. The forecast from "
            f"{first_few(early)} uses its counts, which were not yet known then."
        )


def _explain_gaps(made: Mapping[date, Mapping[str, object]], source: "Source", method: str) -> None:
    reason = "too few known days, or no recent report"
    if not any(made.values()):
        raise InputError(
            f"No {method} forecast from {max(made)}: the table has {reason}. Give a longer "
            "table or another --as-of; atlas needs one week, baseline two, and the others about "
            "five for COVID-19."
        )
    places = {place.id: place.name or place.id for place in source.places}
    lacking = {reference: places.keys() - by_place.keys() for reference, by_place in made.items()}
    dates = [str(reference) for reference, ids in lacking.items() if ids]
    left_out = set().union(*lacking.values())
    if dates:
        names = first_few([name for place, name in places.items() if place in left_out])
        when = dates[0] if len(dates) == 1 else f"one or more of {first_few(dates)}"
        note(f"No forecast from {when} for {names}: {reason}.")


def _without_spikes(
    dataset: "Dataset", made: Mapping[date, Mapping[str, "Floats"]], *, as_of: bool
) -> dict[date, dict[str, "Floats"]]:
    """Note the repairs, and drop the forecasts that take a possible surge for a backlog."""
    from site_builder.analysis.counts.repair import ends_on_a_spike
    from site_builder.analysis.counts.repair_notes import as_it_stood, in_places, note_repairs

    reason = (
        "the counts end on a spike. If it is real, use --raw; if it is a backlog, give an "
        "--as-of before it."
    )
    made = {day: by_place for day, by_place in made.items() if by_place}
    kept, notes = {}, []
    for day, by_place in made.items():
        then = as_it_stood(dataset, day) if as_of else dataset
        if day == max(made):
            note_repairs(then, f"As of {day}: " if as_of else "")
        spikes = [each for each in then.source.places if ends_on_a_spike(then, each.id)]
        doubted = {each.id for each in spikes}
        kept[day] = {key: each for key, each in by_place.items() if key not in doubted}
        if spikes:
            notes.append(f"No forecast from {day}{in_places(spikes)}: {reason}")
    if not any(kept.values()):
        raise InputError(notes[-1])
    for line in notes:
        note(line)
    return kept
