"""``rt-atlas sources``."""

import click

from site_builder.sources.catalogue import feeds


@click.command()
def command() -> None:
    """List the built-in sources, by the kind that atlas.toml calls them."""
    rows = [("kind", "name", "counts", "publisher and licence")]
    for kind, feed in feeds().items():
        if not feed.simulated:
            keys = feed.settings
            rows.append((kind, keys["name"], keys.get("measure", "cases"), keys["credit"]))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
    click.echo('\nTo use one, write [sources.NAME] in atlas.toml, and under it kind = "de-flu".')
