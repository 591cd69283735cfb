"""``rt-atlas sources``."""

import sys

import click

from site_builder.cli.clock import today
from site_builder.sources.catalogue import feeds


@click.command()
@click.option("--check", is_flag=True, help="Download each one, and fail if it cannot be read.")
@click.option("--mirror", metavar="DIR|URL", help="Stands in for raw.githubusercontent.com.")
def command(check: bool, mirror: str | None) -> None:
    """List the built-in sources, by the kind that atlas.toml calls them."""
    if check:
        from site_builder.pipeline.feed_check import check_feeds

        verdicts = list(check_feeds(mirror, today()))
        click.echo("\n".join(text for text, _ in verdicts))
        sys.exit(0 if all(is_sound for _, is_sound in verdicts) else 1)
    rows = [("kind", "name", "counts", "publisher and licence")]
    for kind, feed in feeds().items():
        if not feed.simulated:
            keys = feed.settings
            rows.append((kind, keys["name"], keys.get("measure", "cases"), keys["credit"]))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
    click.echo('\nTo use one, write [sources.NAME] in atlas.toml, and under it kind = "de-flu".')
