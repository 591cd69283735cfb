"""``rt-atlas serve``."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="[DIR]", default="site", type=click.Path(path_type=Path))
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 picks one."
)
def command(folder: Path, port: int) -> None:
    """Show a built site, on this computer only."""
    from site_builder.cli.server import open_server

    with open_server(folder, port) as server:
        click.echo(f"Serving {folder} at http://127.0.0.1:{server.server_port}/ (Ctrl-C stops it)")
        try:
            server.serve_forever()
        except KeyboardInterrupt:
            click.echo()
