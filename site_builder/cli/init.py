"""``rt-atlas init``."""

import shlex
import sys
from pathlib import Path

import click

from site_builder.cli.clock import today
from site_builder.errors import InputError


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--install-from",
    metavar="URL[@REF]",
    help="The git repository from which the workflow installs Rt Atlas.  "
    "[default: where this installation came from]",
)
def command(folder: Path, install_from: str | None) -> None:
    """Start a site of your own in DIR.

    Writes atlas.toml, a simulated sample table and the daily workflow. Overwrites nothing.
    """
    from site_builder.starter.origin import detect_origin, parse_origin
    from site_builder.starter.project import WORKFLOW, create_project

    origin = parse_origin(install_from) if install_from else detect_origin()
    if install_from and origin is None:
        raise InputError(
            "--install-from: expected the address of a public git repository, such as "
            "https://github.com/OWNER/rt-atlas or the same with @COMMIT at its end."
        )
    written = create_project(folder, origin, today())
    for name, is_new in written.items():
        click.echo(f"{'Wrote' if is_new else 'Kept your'} {folder / name}")
    if written[WORKFLOW] and origin:
        click.echo(f"The workflow installs Rt Atlas from {origin.url}, at {origin.ref}.")
    elif written[WORKFLOW]:
        click.echo(
            "The workflow cannot run until it knows where to install Rt Atlas from: "
            f"set RT_ATLAS_URL in {WORKFLOW} to the address of its git repository."
        )
    if sys.platform == "win32":  # cmd knows no single quotes, and Windows PowerShell no &&
        click.echo(f'Next:\n  cd "{folder}"\n  rt-atlas build\n  rt-atlas serve')
    else:
        click.echo(f"Next: cd {shlex.quote(str(folder))} && rt-atlas build && rt-atlas serve")
