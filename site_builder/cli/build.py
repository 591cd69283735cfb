"""``rt-atlas build``."""

import os
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from site_builder.cli.clock import today

_PATH = click.Path(path_type=Path)


@click.command()
@click.option("--config", type=_PATH, metavar="FILE", help="[default: ./atlas.toml, if it exists]")
@click.option("--out", type=_PATH, metavar="DIR", default="site", show_default=True)
@click.option("--demo", is_flag=True, help="Build a simulated country; needs no network.")
@click.option("--only", metavar="ID,...", help="Build these sources alone, such as rki,jhu.")
@click.option(
    "--as-of", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Show the data of this day."
)
@click.option("--mirror", metavar="DIR|URL", help="Stands in for raw.githubusercontent.com.")
@click.option("--cache", type=_PATH, metavar="DIR", help="Where downloads are kept.")
@click.option("--offline", is_flag=True, help="Use the cache alone.")
@click.option("--accept-shrunk", is_flag=True, help="Take a download that has lost many rows.")
@click.option("--raw", is_flag=True, help="Make no repairs.")
@click.option("--base-url", metavar="URL", help="The site's address, for feeds and the 404 page.")
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="[default: one per core]")
@click.option("--seed", type=int, metavar="N", default=0, show_default=True)
def command(only: str | None, as_of: datetime | None, jobs: int | None, **flags: Any) -> None:
    """Download the counts, estimate, and write the website."""
    from site_builder.pipeline.build import build_site
    from site_builder.pipeline.request import BuildRequest

    request = BuildRequest(
        only=() if only is None else tuple(part.strip() for part in only.split(",")),
        as_of=as_of.date() if as_of else None,
        jobs=jobs or _cores(),
        today=today(),
        **flags,
    )
    build_site(request)
    click.echo(f"The site is in {request.out}. View it with: rt-atlas serve {request.out}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
