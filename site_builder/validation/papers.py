"""The studies that ``rt-atlas validate`` runs."""

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from site_builder.validation.check import Check, RealData

# Each is a module of ``studies``. They are named, not imported, so that --help stays quick.
PAPERS = (
    "hotz",
    "bonifazi",
    "braumann",
    "johnson",
    "mieskolainen",
    "coverage",
    "headline",
    "nowcast",
    "hub",
    "flusight",
)


class Paper(Protocol):
    TITLE: str

    def checks(self, real: "RealData") -> Iterator["Check"]: ...


def load(name: str) -> Paper:
    return cast(Paper, import_module(f"{__package__}.studies.{name}"))
