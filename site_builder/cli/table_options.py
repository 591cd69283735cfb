"""FILE and the flags that every command on a user's table shares."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

import click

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
    generation_time: str | None
    raw: bool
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
        from site_builder.analysis.model import Rules
        from site_builder.rt.generation_time import generation_time
        from site_builder.rt.johnson.dispersion import COVID_K
        from site_builder.rt.model import Assumptions

        covid = self.generation_time is None
        generation = generation_time("hotz" if covid else str(self.generation_time))
        dispersion = COVID_K if covid and k is None else _parse_k(k)
        assumptions = Assumptions(generation, covid, dispersion, self._source.weekly)
        return repair_source(self._source, Rules(raw=self.raw), assumptions)

    def name_presets(self, *, hotz: bool, johnson: bool, k: bool) -> None:
        """Say which of COVID-19's values stand in for a generation time that was not given."""
        from site_builder.rt.generation_time import generation_time
        from site_builder.rt.johnson.dispersion import COVID_K

        def described(name: str) -> str:
            time = generation_time(name)
            return f"generation time {name!r} (mean {time.mean:.1f} days, sd {time.sd:.1f})"

        if self.generation_time is not None:
            return
        parts = [described("hotz")] if hotz else []
        if johnson:
            part = described("johnson")
            if hotz:
                part = f"for momentum and generation, {part}"
            if k:
                part += f" and k = {COVID_K}"
            parts.append(part)
        note(f"Assuming COVID-19: {'; '.join(parts)}. For another disease give --generation-time.")


def _parse_k(text: str | None) -> float | Literal["random"] | None:
    if text is None:
        return None
    if text.lower() == "random":
        return "random"
    try:
        k = float(text)
    except ValueError:
        k = math.nan
    if not 0 < k < math.inf:
        raise InputError(f"--k: found {text!r}. Give a number above 0, such as 0.1, or 'random'.")
    return k


def parse_where(pairs: tuple[str, ...]) -> dict[str, str]:
    """The value that each column must have, from the repeats of ``--where``."""
    conditions: dict[str, str] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not equals or column in conditions:
            raise InputError(f"--where: found {pair!r}. Write COLUMN=VALUE, once for each column.")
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
    elif get_origin(key.type) in (tuple, Mapping):
        form["multiple"] = True
    return click.option(flag_of(key.name), help=key.metadata["help"], **form)


_PARAMETERS = (
    click.argument("file"),
    *(_flag(key) for key in fields(TableOptions) if key.metadata),
    click.option(
        "--generation-time",
        metavar="SPEC",
        help="gamma:MEAN,SD in days, weights such as 0.2,0.5,0.3, or hotz, cereda, seir, johnson."
        "  [default: COVID-19's]",
    ),
    click.option("--raw", is_flag=True, help="Make no repairs."),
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
    def with_table(
        file: str, generation_time: str | None, raw: bool, seed: int, out: Path | None, **given: Any
    ) -> None:
        if out and out.exists() and Path(file).exists() and out.samefile(file):
            raise InputError(f"--out: {out} is the table itself. Choose another file.")
        given["where"] = parse_where(given["where"])
        keys = [key.name for key in fields(TableOptions) if key.name in given]
        options = TableOptions(**{key: given.pop(key) for key in keys})
        out = None if str(out) == "-" else out
        command(table=TableArguments(file, options, generation_time, raw, seed, out), **given)

    for parameter in reversed(_PARAMETERS):
        parameter(with_table)
    return with_table
