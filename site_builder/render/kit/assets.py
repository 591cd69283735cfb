"""The templates, static files and message catalogues that ship with the package."""

import shutil
from importlib.resources import files
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]


def asset_folder(name: str) -> Path:
    """A wheel holds these folders inside the package, and a checkout beside it."""
    packaged = _PACKAGE / "assets" / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


def copy_static(site: Path) -> None:
    """Copy contents only: a read-only installation must not make a read-only site."""
    static = asset_folder("static")
    for file in filter(Path.is_file, static.rglob("*")):
        copy = site / "static" / file.relative_to(static)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    plotly_js = files("plotly") / "package_data" / "plotly.min.js"
    (site / "static" / "plotly.min.js").write_bytes(plotly_js.read_bytes())
