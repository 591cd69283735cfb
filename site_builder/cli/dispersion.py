"""``rt-atlas dispersion``: superspreading, from a table of many regions."""

from datetime import datetime

import click

from site_builder.cli.output import write_csv
from site_builder.cli.table_options import TableArguments, table_options
from site_builder.errors import InputError
from site_builder.progress import note


@click.command()
@table_options
@click.option(
    "--reporting-rate",
    metavar="P,...",
    default="0.2,0.35,0.5",
    show_default=True,
    help="The assumed shares of infections that are reported.",
)
@click.option(
    "--recursive-start",
    metavar="DATE",
    type=click.DateTime(["%Y-%m-%d"]),
    help="Where the recursive bootstrap of R starts.  [default: the first day with a value; "
    "for COVID-19, not before 2020-04-15]",
)
def command(table: TableArguments, reporting_rate: str, recursive_start: datetime | None) -> None:
    """Estimate superspreading from how growth scatters between regions.

    FILE needs daily counts of at least 20 regions that do not overlap, such as a country's
    districts. Writes a row for each day and reporting rate p0: R, and the parameters p and r of the
    number of people whom one case infects, with 95% limits. The smaller r, the more superspreading.
    r_adjusted is r with differences between regions taken out.
    """
    from site_builder.analysis.superspreading.area_dispersion import columns
    from site_builder.analysis.superspreading.table import estimate_table

    rates = _rates(reporting_rate)
    start = recursive_start.date() if recursive_start else None
    dataset = table.dataset()
    where = "Standard input" if table.file == "-" else table.file
    result = estimate_table(dataset, where, rates, start, table.seed)
    for remark in result.remarks:
        note(remark)
    names = [area.name for area in result.estimate.counts.areas]
    written = columns(result.estimate, names, result.recursive)
    rows = zip(*(column.tolist() for column in written.values()), strict=True)
    write_csv(list(written), rows, table.out)


def _rates(text: str) -> list[float]:
    try:
        rates = [float(part) for part in text.split(",")]
    except ValueError:
        rates = []
    if not rates or not all(0 < rate <= 1 for rate in rates):
        raise InputError(
            f"--reporting-rate: found {text!r}. "
            "Give shares above 0 and at most 1, with decimal points, such as 0.2,0.35,0.5."
        )
    return list(dict.fromkeys(rates))
