"""FILE and the flags that every command on a user's table shares."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, fields
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

import click

from site_builder.cli.assumptions import FLAGS, Assumed
from site_builder.cli.clock import today
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table.options import TableOptions, flag_of

if TYPE_CHECKING:
    from site_builder.analysis.model import Dataset
    from site_builder.sources.model import Source


@dataclass(frozen=True)
class TableArguments:
    file: str
    options: TableOptions
    assumed: Assumed
    seed: int
    out: Path | None

    def read(self) -> "Source":
        """The table as published. It is read once, as standard input cannot be read again."""
        return self._source

    @cached_property
    def _source(self) -> "Source":
        from site_builder.sources.table.reader import read_table

        return read_table(self.file, self.options, today())

    @property
    def has_regions(self) -> bool:
        return bool(self._source.regions[0].name)

    def dataset(self, k: str | None = None) -> "Dataset":
        """The table, repaired, with the assumptions that the flags ask for."""
        from site_builder.analysis.counts.repair import repair_source

        assumptions = self.assumed.assumptions(self._source.weekly, k)
        self._mention_unreported()
        return repair_source(self._source, self.assumed.rules(), assumptions)

    def _mention_unreported(self) -> None:
        source = self._source
        if not source.by_onset or source.release_dates or self.assumed.incomplete_days is not None:
            return
        if any((region.reported[-7:] > 0).any() for region in source.regions):
            note(
                "The cases are dated by onset. If more are still to be reported for the last "
                "days, the latest R is too low: give --report-date-column or --incomplete-days."
            )


def parse_where(pairs: tuple[str, ...], flag: str = "--where") -> dict[str, str]:
    """The value that each column must have, from the repeats of ``--where``."""
    conditions: dict[str, str] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not equals or column in conditions:
            raise InputError(f"{flag}: found {pair!r}. Write COLUMN=VALUE, once for each column.")
        conditions[column] = value
    return conditions


def _flag(key: Field[Any]) -> Any:
    """The flag of one of the table's options, in the form that its type asks for."""
    form: dict[str, Any] = {"metavar": key.metadata["metavar"]}
    choices = [each for each in get_args(key.type) if get_origin(each) is Literal]
    if key.type is bool:
        form = {"is_flag": True}
    elif choices:
        form = {"type": click.Choice(get_args(choices[0]))}
    elif date in get_args(key.type):
        form["type"] = click.DateTime(["%Y-%m-%d"])
        form["callback"] = lambda _context, _flag, value: value and value.date()
    elif int in get_args(key.type):
        form["type"] = click.IntRange(1)
    elif get_origin(key.type) in (tuple, Mapping):
        form["multiple"] = True
    return click.option(flag_of(key.name), help=key.metadata["help"], **form)


_PARAMETERS = (
    click.argument("file"),
    *(_flag(key) for key in fields(TableOptions) if key.metadata),
    *FLAGS,
    click.option("--seed", type=int, default=0, show_default=True, help="For random draws."),
    click.option(
        "--out",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Write here, not to standard output.",
    ),
)


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the shared flags, which it receives as ``table``."""

    @functools.wraps(command)
    def with_table(file: str, seed: int, out: Path | None, **given: Any) -> None:
        if out and out.exists() and Path(file).exists() and out.samefile(file):
            raise InputError(f"--out: {out} is the table itself. Choose another file.")
        given["where"] = parse_where(given["where"])
        given["where_not"] = parse_where(given["where_not"], "--where-not")
        keys = [key.name for key in fields(TableOptions) if key.name in given]
        options = TableOptions(**{key: given.pop(key) for key in keys})
        assumed = Assumed(**{key.name: given.pop(key.name) for key in fields(Assumed)})
        out = None if str(out) == "-" else out
        command(table=TableArguments(file, options, assumed, seed, out), **given)

    for parameter in reversed(_PARAMETERS):
        parameter(with_table)
    return with_table
