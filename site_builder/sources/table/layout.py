"""Which column holds what. A choice that could go either way is left to the user."""

from dataclasses import dataclass, replace

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.dates import looks_like_date, week_number
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import TableOptions, option

_MEASURES = (
    headers.CASES | headers.NEW | headers.LOCAL | headers.IMPORTED | headers.RATE
    | headers.OTHER_MEASURES | headers.NEUTRAL | headers.CUMULATIVE
)  # fmt: skip


@dataclass(frozen=True)
class Layout:
    """Columns by their index. ``counts`` is empty for a line list, and several for a wide table."""

    date: int | None = None  # None where the dates run across
    year: int | None = None  # where ``date`` holds bare week numbers
    counts: tuple[int, ...] = ()
    regions: tuple[int, ...] = ()
    regions_across: bool = False
    imported: int | None = None
    counts_are_local: bool = False  # the imported cases come on top of them
    parent: int | None = None
    population: int | None = None
    deaths: int | None = None
    published: int | None = None  # the day of a release or of a report
    groups: tuple[int, ...] = ()  # rows that differ in these add up
    incidence: int | None = None
    place: int | None = None
    name: int | None = None


def find_layout(frame: Frame, options: TableOptions) -> Layout:
    def named(key: str) -> int | None:
        name = getattr(options, key)
        return None if name is None else frame.find(name, key)

    _refuse_contradictions(frame, options)
    layout = Layout(
        regions=tuple(frame.find(name, "region_column") for name in options.region_column),
        imported=named("imported_column"),
        parent=named("parent_column"),
        population=named("population_column"),
        deaths=named("deaths_column"),
        published=named("release_column" if options.release_column else "report_date_column"),
        groups=tuple(frame.find(name, "add_up") for name in options.add_up),
        incidence=named("incidence_column"),
        place=named("place_column"),
        name=named("name_column"),
    )
    count = named("local_column" if options.local_column else "count_column")
    taken = {*layout.regions, layout.imported, layout.parent, layout.population, layout.deaths}
    taken |= {count, *frame.date_columns, *(frame.find(name, "where") for name in options.where)}
    taken |= {layout.published, layout.incidence, *layout.groups}
    # Codes or names may be all that tells the regions apart.
    labels = tuple(column for column in (layout.name, layout.place) if column is not None)
    taken |= {*labels}
    free = [column for column in range(len(frame.names)) if column not in taken]
    if frame.date_columns:
        _refuse_long_only_options(frame, options, "dates")
        regions = layout.regions or _place_columns(frame, free) or labels[:1]
        regions = regions or _label_column(frame, free)
        return replace(layout, counts=frame.date_columns, regions=regions)

    date = named("date_column")
    date = _date_column(frame, free, options) if date is None else date
    if date == layout.published:
        raise InputError(
            f"{frame.header_place}: {frame.names[date]!r} cannot be both the date of the counts "
            f"and the day on which they became known. Name another with {option('date_column')}."
        )
    free = [column for column in free if column != date]
    layout = replace(layout, date=date, year=_year_column(frame, date, free))
    regions = layout.regions or _place_columns(frame, free, options) or labels[:1]
    layout = replace(layout, regions=regions)
    free = [c for c in free if c not in layout.regions and not _is_calendar(frame.names[c])]
    if layout.imported is None:
        imported = [c for c in free if headers.names_imported(frame.names[c])]
        layout = replace(layout, imported=imported[0] if len(imported) == 1 else None)
    if options.line_list and count is None:
        _refuse_ignored_counts(frame, free)
        return layout
    numeric = [
        c for c in free if c != layout.imported and frame.names[c] and frame.holds_numbers(c)
    ]
    if count is None and (options.wide or _regions_run_across(frame, numeric, layout)):
        return _regions_across(frame, layout, free, options)
    count = _count_column(frame, free, numeric) if count is None else count
    is_local = bool(options.local_column) or headers.says(frame.names[count], headers.LOCAL)
    return replace(layout, counts=(count,), counts_are_local=is_local)


def _refuse_contradictions(frame: Frame, options: TableOptions) -> None:
    for key in ("release_column", "cumulative"):
        if options.report_date_column and getattr(options, key):
            raise InputError(
                f"{frame.grid.where}: with {option('report_date_column')} each row holds new "
                f"cases, which rules out {option(key)}. If a later row replaces an earlier one, "
                "name the column of releases alone."
            )
    if options.region_levels is not None and options.region_levels < 1:
        raise InputError(
            f"{option('region_levels')}: found {options.region_levels}. Give 1 or more."
        )


def holds_dates(frame: Frame, column: int, options: TableOptions) -> bool:
    sample = frame.sample(column)
    return 2 * sum(looks_like_date(cell, options.date_format) for cell in sample) > len(sample)


def about_releases(name: str) -> str:
    """What to do about a second column of dates."""
    return (
        f"If {name!r} is the day on which a row was published, name it with "
        f"{option('release_column')}; if rows hold the new cases that became known on that day, "
        f"with {option('report_date_column')}."
    )


def _refuse_ignored_counts(frame: Frame, free: list[int]) -> None:
    for column in free:
        name = frame.names[column]
        if headers.names_a_count(name) and frame.holds_numbers(column):
            several = frame.matching(column, lambda text: text not in ("", "1"))
            if several.any():
                raise InputError(
                    f"{frame.grid.place(frame.rows[several.argmax()], name)}: this row does not "
                    "seem to be one case. To add the column up, name it with "
                    f"{option('count_column')}; if it holds no cases, rename it."
                )


def _is_calendar(name: str) -> bool:
    return set(headers.fold(name).split()) <= headers.DATE | headers.YEAR and bool(name)


def _date_column(frame: Frame, free: list[int], options: TableOptions) -> int:
    named = [c for c in free if headers.says(frame.names[c], headers.DATE)]
    dated = [c for c in free if holds_dates(frame, c, options)]
    days = [c for c in dated if not headers.says(frame.names[c], headers.WEEK)]
    plain = [c for c in named if headers.fold(frame.names[c]) in ("date", "datum", "data")]
    candidates = [c for c in plain if c in dated] or days or dated or plain or named
    if len(candidates) == 1:
        return candidates[0]
    found = f"{frame.listing(candidates)} all hold dates" if candidates else "found no dates"
    among = "" if candidates else f" among {frame.listing(range(len(frame.names)))}"
    releases = [frame.names[c] for c in candidates if headers.names_releases(frame.names[c])]
    raise InputError(
        f"{frame.header_place}: {found}{among}. Name the column with {option('date_column')}."
        + (f" {about_releases(releases[0])}" if releases else "")
    )


def _year_column(frame: Frame, date: int, free: list[int]) -> int | None:
    if not headers.says(frame.names[date], headers.WEEK):
        return None
    bare = frame.matching(date, lambda text: week_number(text) is not None).all()
    return next((c for c in free if bare and headers.says(frame.names[c], headers.YEAR)), None)


def _place_columns(
    frame: Frame, free: list[int], options: TableOptions | None = None
) -> tuple[int, ...]:
    if options and options.wide:
        return ()
    exact = [c for c in free if headers.fold(frame.names[c]) == "region"]
    ranks = {c: rank for c in free if (rank := headers.place_rank(frame.names[c])) is not None}
    if len(exact) == 1 and max(ranks.values()) == ranks[exact[0]]:
        return (exact[0],)
    if len(ranks) > 1:  # one that never changes, such as the country, tells no regions apart
        varied = {c: rank for c, rank in ranks.items() if len(set(frame.codes(c).tolist())) > 1}
        ranks = varied or {max(ranks, key=ranks.__getitem__): 0}
    if len(set(ranks.values())) < len(ranks):
        raise InputError(
            f"{frame.header_place}: {frame.listing(list(ranks))} could all name the regions. "
            f"Choose with {option('region_column')}, the widest first if you need several."
        )
    return tuple(sorted(ranks, key=ranks.__getitem__))


def _label_column(frame: Frame, free: list[int]) -> tuple[int, ...]:
    """With dates across, whatever stands before them names the rows."""
    before = [column for column in free if column < frame.date_columns[0]]
    labels = [column for column in before if not frame.holds_numbers(column)] or before
    if len(labels) > 1:
        raise InputError(
            f"{frame.header_place}: {frame.listing(labels)} could all name the regions. "
            f"Choose with {option('region_column')}, the widest first if you need several."
        )
    return tuple(labels)


def _regions_run_across(frame: Frame, numeric: list[int], layout: Layout) -> bool:
    names = [frame.names[column] for column in numeric if not headers.is_total(frame.names[column])]
    # "New York" is a place although "new" alone is a measure.
    telling = _MEASURES - headers.NEW - {"n", "long", "pro", "al"}
    measures = any(headers.says(n, telling) or headers.fold(n) in _MEASURES for n in names)
    return len(names) > 1 and not measures and not layout.regions and layout.imported is None


def _regions_across(frame: Frame, layout: Layout, free: list[int], options: TableOptions) -> Layout:
    _refuse_long_only_options(frame, options, "regions")
    counts = tuple(
        column
        for column in free
        if frame.names[column]
        and (frame.holds_numbers(column) or any(map(_has_digit, frame.sample(column)[:1])))
        and (
            not headers.is_total(frame.names[column]) or frame.names[column] == options.total_region
        )
    )
    if not counts:
        raise InputError(f"{frame.header_place}: found no column of counts. Add one per region.")
    if not options.wide:
        note(
            f"{frame.grid.where}: reading {frame.listing(counts)} as regions. "
            f"If one of them holds the cases instead, name it with {option('count_column')}."
        )
    return replace(layout, counts=counts, regions_across=True, imported=None)


def _has_digit(cell: object) -> bool:
    return str(cell).lstrip("<>≤≥ ")[:1].isdigit()


def _refuse_long_only_options(frame: Frame, options: TableOptions, across: str) -> None:
    keys = ["count_column", "local_column", "imported_column", "deaths_column", "line_list"]
    keys += ["incidence_column"]
    if across == "regions":
        keys += [
            "region_column",
            "parent_column",
            "population_column",
            "place_column",
            "name_column",
        ]
    for key in keys:
        if getattr(options, key):
            raise InputError(
                f"{frame.header_place}: the {across} run across this table, so {option(key)} has "
                "no meaning. Leave it out, or use a table with a row per date and region."
            )


def _count_column(frame: Frame, free: list[int], numeric: list[int]) -> int:
    def saying(columns: list[int], words: frozenset[str]) -> list[int]:
        return [column for column in columns if headers.says(frame.names[column], words)]

    others = saying(free, headers.OTHER_MEASURES | headers.RATE | headers.IMPORTED)
    possible = [column for column in free if column not in others]
    exact = [column for column in possible if headers.fold(frame.names[column]) == "cases"]
    named = saying(possible, headers.CASES | headers.LOCAL)
    candidates = exact or [c for c in named if c in numeric] or named
    candidates = candidates or [column for column in numeric if column in possible]
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        raise InputError(
            f"{frame.header_place}: {frame.listing(candidates)} could all be the counts. Choose "
            f"with {option('count_column')}; if each is a region, use {option('wide')}."
        )
    rates = saying(numeric, headers.RATE)
    found = f"{frame.listing(rates)} holds rates, not counts" if rates else "found no counts"
    raise InputError(
        f"{frame.header_place}: {found}; the table has {frame.listing(range(len(frame.names)))}. "
        f"Name the column of cases with {option('count_column')}; if each row is one case, use "
        f"{option('line_list')}."
    )
