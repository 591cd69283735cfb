"""The ``rt-atlas`` command. Command modules import the numerical code only when they run."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from typing import Any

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
# Loading numba makes objects by the million and no garbage. At Python's usual rate, looking for
# some took half a second of a command's 1.7.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Commands(click.Group):
    """Each command is the ``command`` of the module with its name."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        # Windows gives pipes and files a code page, in which printing "≥" or "東京" would fail.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                encoding = stream.encoding if stream.isatty() else "utf-8"
                stream.reconfigure(encoding=encoding, errors="backslashreplace")
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        usual = gc.get_threshold()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # nor is there a point in collecting on the way out
        try:
            return super().invoke(ctx)
        except AtlasError as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(2)
        finally:
            gc.set_threshold(*usual)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rt-atlas")
def main() -> None:
    """Turn reported case counts into reproduction numbers, forecasts and a website."""
    # Regions run in our own processes. BLAS threads on top of them only compete for the cores,
    # and could make the last digits depend on the machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")  # the BLAS of macOS
