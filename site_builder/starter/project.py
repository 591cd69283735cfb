"""A new site's folder: settings, a sample table and the daily workflow."""

import os
import uuid
from datetime import date
from importlib.resources import files
from pathlib import Path

from site_builder.errors import InputError
from site_builder.starter.origin import Origin
from site_builder.starter.sample import sample_table

SETTINGS = "atlas.toml"
WORKFLOW = ".github/workflows/daily.yml"

_SAMPLE = "simulated-cases.csv"


def create_project(folder: Path, origin: Origin | None, today: date) -> dict[str, bool]:
    """Write the files that ``folder`` lacks, and tell for each whether it was written."""
    workflow = _template("daily.yml").replace("@URL@", origin.url if origin else "")
    contents = {
        SETTINGS: _template("atlas.toml").replace("@ATOM_ID@", uuid.uuid4().hex),
        _SAMPLE: sample_table(today),
        WORKFLOW: workflow.replace("@REF@", origin.ref if origin else "HEAD"),
        ".gitignore": _template("gitignore"),
    }
    if os.path.lexists(folder / SETTINGS):  # the user's own settings have no use for the sample
        del contents[_SAMPLE]
    try:
        written = {name: _write_new(folder / name, text) for name, text in contents.items()}
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: {error.strerror}. Name a folder that you can write to."
        ) from None
    if not any(written.values()):
        raise InputError(
            f"{folder}: {', '.join(written)} exist already, and nothing was changed. "
            "Name a new folder, or delete the files that you want anew."
        )
    return written


def _template(name: str) -> str:
    return files("site_builder.starter").joinpath(name).read_text(encoding="utf-8")


def _write_new(path: Path, text: str) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
    except FileExistsError:
        return False
    return True
