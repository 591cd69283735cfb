"""``rt-atlas nowcast``: quantiles of what the last counts will be, once all reports are in."""

from collections.abc import Sequence
from datetime import datetime

import click

from site_builder.cli.output import write_csv
from site_builder.cli.table_options import TableArguments, table_options


@click.command()
@click.option(
    "--as-of",
    metavar="DATE",
    type=click.DateTime(["%Y-%m-%d"]),
    multiple=True,
    help="Nowcast from what was known on this day; it may repeat.  [default: the last release]",
)
@click.option(
    "--sum-days",
    metavar="N",
    type=click.IntRange(1, 365),
    help="Nowcast the sum of the N days that end on each date.",
)
@table_options
def command(table: TableArguments, as_of: Sequence[datetime], sum_days: int | None) -> None:
    """Complete the last counts, whose reports are still arriving.

    The table needs --release-column or --report-date-column. Writes 23 quantiles for each region
    and each date that is not yet complete.
    """
    from site_builder.analysis.nowcasts.table import COLUMNS, nowcast_table

    days = [moment.date() for moment in as_of]
    rows = nowcast_table(table.read(), table.assumed.rules(), days, sum_days)
    write_csv(COLUMNS, rows, table.out)
