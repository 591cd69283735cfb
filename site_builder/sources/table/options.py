"""What a user can say about a table, as flags or in ``atlas.toml``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class TableOptions:
    date_column: str | None = None
    count_column: str | None = None
    local_column: str | None = None  # instead of count_column: cases without the imported ones
    imported_column: str | None = None
    region_column: tuple[str, ...] = ()  # the widest first
    parent_column: str | None = None
    population_column: str | None = None
    deaths_column: str | None = None
    total_region: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    cumulative: bool = False
    line_list: bool = False
    wide: bool = False
    absent: Literal["zero", "unknown"] | None = None
    date_format: str | None = None
    week_date: Literal["start", "end"] | None = None
    sheet: str | None = None


def option(key: str, value: str = "") -> str:
    """How an error message names an option, for users of the commands and of the config alike."""
    flag = f"--{key.replace('_', '-')} {value}".rstrip()
    return f"{flag} (in atlas.toml: {key})"
