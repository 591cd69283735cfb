"""``rt-atlas estimate``: R for every day and region of a table."""

import click

from site_builder.cli.output import write_csv
from site_builder.cli.table_options import TableArguments, table_options
from site_builder.progress import note


@click.command()
@click.option(
    "--method",
    metavar="ID,...|all",
    help="atlas, cori and so on, or all that apply.  [default: atlas; with --exact, momentum]",
)
@click.option("--k", metavar="K", help="Dispersion, for momentum and generation; or 'random'.")
@click.option("--exact", is_flag=True, help="Run the momentum model's sampler; it is slow.")
@table_options
def command(table: TableArguments, method: str | None, k: str | None, exact: bool) -> None:
    """Estimate the reproduction number R, with its 95% interval.

    Writes a row for each day and region: the cases as used, then each method's R and bounds, then
    the methods' by-products. A value is empty where its method withholds it. Repairs to the counts
    are listed on standard error.
    """
    from site_builder.analysis.regions.table import choose_methods, estimate_table, usable_methods

    chosen = choose_methods(method, exact)
    uses_k = any(each.needs_k for each in chosen)
    dataset = table.dataset(k)
    table.assumed.name_presets(
        hotz=not all(each.needs_k for each in chosen), johnson=uses_k, k=k is None
    )
    if k is not None and not uses_k:
        note("--k has no effect here: only momentum and generation use it.")
    methods = usable_methods(chosen, dataset.assumptions, exact)
    header, rows = estimate_table(dataset, methods, table.seed, exact, table.has_regions)
    write_csv(header, rows, table.out)
