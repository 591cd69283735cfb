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
@click.option(
    "--benchmarks",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="Others' outbreaks, releases and forecasts.  [default: benchmarks/ beside the mirror]",
)
def command(
    papers: tuple[str, ...], mirror: str | None, cache: Path | None, benchmarks: Path | None
) -> None:
    """Print each paper's figures beside ours.

    "ok" means that the paper's figure or claim is met; our own targets are counted apart. Exits
    with 1 if a row of either kind fails. Figures that need real data take them from --mirror or
    the cache, never from their publishers, and are skipped without.
    """
    from site_builder.validation.report import FilesAtHand, report

    if not report(papers or PAPERS, FilesAtHand(mirror, cache, benchmarks)):
        sys.exit(1)
