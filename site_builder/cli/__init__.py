"""The ``rt-atlas`` command. Command modules import the numerical code only when they run."""

import os
import sys
from importlib import import_module

import click

from site_builder.errors import AtlasError

_COMMANDS = (
    "build",
    "serve",
    "init",
    "sources",
    "estimate",
    "nowcast",
    "forecast",
    "dispersion",
    "ifr",
    "validate",
)


class _Commands(click.Group):
    """Each command is the ``command`` of the module with its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except AtlasError as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rt-atlas")
def main() -> None:
    """Turn reported case counts into reproduction numbers, forecasts and a website."""
    # Regions run in our own threads. BLAS threads on top of them only compete for the cores,
    # and could make the last digits depend on the machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
