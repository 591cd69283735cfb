"""A second table, with a row for each region: its name, code, parent or population."""

from dataclasses import dataclass, replace

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.places import find_place
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import as_text, read_grid
from site_builder.sources.table.frame import frame_under_first_row
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import Table
from site_builder.sources.table.regions.keys import RegionKey

_KEYS = ("name_column", "place_column", "parent_column", "population_column")


@dataclass(frozen=True)
class RegionsFile:
    where: str
    texts: dict[str, dict[str, str]]  # by the option that names the column, then by region
    populations: dict[str, int]
    regions: frozenset[str]

    def without_its_columns(self, options: TableOptions) -> TableOptions:
        """The options of the first table, which has to hold the columns that this one lacks."""
        return replace(options, **dict.fromkeys(self.texts))  # type: ignore[arg-type]


def parse_regions_file(data: bytes, where: str, options: TableOptions) -> RegionsFile:
    frame = frame_under_first_row(read_grid(data, where))
    name = options.key_column or next(reversed(options.region_column), frame.names[0])

    def cells(column: int) -> list[str]:
        return [as_text(frame.grid.cells[code]) for code in frame.codes(column)]

    regions = list(map(_unpadded, cells(frame.find(name, "key_column"))))
    seen = set()
    for row, region in zip(frame.rows, regions, strict=True):
        if region and region in seen:
            raise InputError(
                f"{frame.grid.place(row, name)}: {region!r} is repeated. Keep one row per region."
            )
        seen.add(region)
    present = set(map(headers.fold, frame.names))
    texts, people = {}, {}
    for key in _KEYS:
        if (header := getattr(options, key)) and headers.fold(header) in present:
            column = frame.find(header, key)
            texts[key] = {r: text for r, text in zip(regions, cells(column), strict=True) if text}
            if key == "population_column":
                counts = zip(regions, frame.counts([column])[:, 0], strict=True)
                people = {region: int(count) for region, count in counts if count > 0}
    if not texts:
        raise InputError(
            f"{frame.header_place}: nothing is taken from this file. Name one of its columns "
            f"({frame.listing(range(len(frame.names)))}) with {', '.join(_KEYS)}."
        )
    return RegionsFile(where, texts, people, frozenset(regions))


def _unpadded(text: str) -> str:
    """A spreadsheet drops the zero of 06."""
    return text.lstrip("0") or "0" if text.isdecimal() else text


def described(table: Table, file: RegionsFile, covers: str | None) -> Table:
    """The table with what the file says of its regions, and of those that they add up to."""
    records = table.records
    lacking = [key[-1] for key in records.keys if key and _unpadded(key[-1]) not in file.regions]
    if len(lacking) == len(records.keys):
        raise InputError(
            f"{file.where}: found none of the table's regions, such as {lacking[0]!r}. "
            "Name the column that holds them with key_column."
        )
    if lacking:
        note(f"{file.where}: warning: no row for {len(lacking)} regions, such as {lacking[0]!r}.")
    keys = {key[:depth] for key in records.keys for depth in range(1, len(key) + 1)}
    keys |= {(parent,) for parent in records.parents.values()}
    keys |= {(parent,) for parent in file.texts.get("parent_column", {}).values()}
    rows: dict[RegionKey, str] = {key: _unpadded(key[-1]) for key in keys}

    def column(name: str) -> dict[RegionKey, str]:
        texts = file.texts.get(name, {})
        return {key: texts[row] for key, row in rows.items() if row in texts}

    people = {key: file.populations[row] for key, row in rows.items() if row in file.populations}
    for row, count in file.populations.items() if covers else ():
        code = file.texts.get("place_column", {}).get(row, row)
        if find_place(code, str(covers)[:2]) == covers:
            people[()] = count  # regions without a case have no rows, but they have people
    records = replace(
        records,
        names=records.names | column("name_column"),
        places=records.places | column("place_column"),
        parents=records.parents | column("parent_column"),
        populations=records.populations | people,
    )
    return replace(table, records=records)
