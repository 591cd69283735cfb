"""``rt-atlas validate``."""

import sys
from pathlib import Path

import click

from site_builder.validation.papers import PAPERS


@click.command(epilog=f"Papers: {', '.join(PAPERS)}. Without any, all are checked.")
@click.argument("papers", nargs=-1, type=click.Choice(PAPERS), metavar="[PAPER]...")
@click.option("--mirror", metavar="DIR|URL", help="Stands in for raw.githubusercontent.com.")
@click.option(
    "--cache", type=click.Path(path_type=Path), metavar="DIR", help="Where builds keep downloads."
)
def command(papers: tuple[str, ...], mirror: str | None, cache: Path | None) -> None:
    """Print each paper's figures beside ours.

    "ok" means that the paper's figure or claim is met; our own targets are counted apart. Exits
    with 1 if a row of either kind fails. Figures that need real data take them from --mirror or
    the cache, never from their publishers, and are skipped without.
    """
    from site_builder.validation.report import real_data, report

    if not report(papers or PAPERS, real_data(mirror, cache)):
        sys.exit(1)
