"""Rt Atlas: reported case counts in, a static website out."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from site_builder.cli.dataframe import estimate

__all__ = ["estimate"]


def __getattr__(name: str) -> Any:
    """Import on first use: every command starts here, and pandas takes half a second."""
    if name != "estimate":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from site_builder.cli.dataframe import estimate

    return estimate
