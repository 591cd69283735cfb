"""The columns of a table by their roles, from the options and then from the table itself."""

from dataclasses import dataclass, field, replace

from site_builder.errors import InputError
from site_builder.sources.table import headers
from site_builder.sources.table.columns.calendar import Calendar, find_calendar
from site_builder.sources.table.columns.counts import (
    count_column,
    refuse_ignored_counts,
    status_column,
)
from site_builder.sources.table.columns.places import label_column, place_columns
from site_builder.sources.table.columns.wide import region_columns, regions_run_across
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import TableOptions, option


@dataclass(frozen=True)
class Layout:
    """Columns by their index. ``counts`` is empty for a line list, and several for a wide table."""

    calendar: Calendar = field(default_factory=Calendar)
    counts: tuple[int, ...] = ()
    regions: tuple[int, ...] = ()
    regions_across: bool = False
    imported: int | None = None
    status: int | None = None  # says of each row whether its cases are imported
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
        regions = layout.regions or place_columns(frame, free, (), options) or labels[:1]
        regions = regions or label_column(frame, free)
        return replace(layout, counts=frame.date_columns, regions=regions)

    calendar = find_calendar(frame, free, options)
    if layout.published in calendar.columns:
        raise InputError(
            f"{frame.header_place}: {calendar.name(frame)!r} cannot be both the date of the counts "
            f"and the day on which they became known. Name another with {option('date_column')}."
        )
    free = [column for column in free if column not in calendar.columns]
    layout = _with_imported(frame, replace(layout, calendar=calendar), free, options)
    if not layout.regions and not options.wide:
        told_by = (*calendar.columns, *layout.groups, layout.published)
        known = tuple(column for column in told_by if column is not None)
        places = place_columns(frame, [c for c in free if c != layout.status], known, options)
        layout = replace(layout, regions=places or labels[:1])
    used = {*layout.regions, layout.imported, layout.status}
    free = [c for c in free if c not in used and not headers.is_calendar(frame.names[c])]
    return _with_counts(frame, layout, free, count, options)


def _with_imported(frame: Frame, layout: Layout, free: list[int], options: TableOptions) -> Layout:
    """Imported cases are a column of counts, or rows that a column of words marks."""
    column = layout.imported
    if column is None:
        named = [c for c in free if headers.names_imported(frame.names[c])]
        column = named[0] if len(named) == 1 else None
    if column is None and not options.wide:
        column = status_column(frame, free)
    if column is not None and frame.sample(column) and not frame.holds_numbers(column):
        return replace(layout, imported=None, status=column, groups=(*layout.groups, column))
    return replace(layout, imported=column)


def _with_counts(
    frame: Frame, layout: Layout, free: list[int], count: int | None, options: TableOptions
) -> Layout:
    if options.line_list and count is None:
        refuse_ignored_counts(frame, free)
        return layout
    may_be_wide = not layout.regions and layout.imported is None and layout.status is None
    if count is None and (
        options.wide or (may_be_wide and regions_run_across(frame, free, layout.calendar, options))
    ):
        _refuse_long_only_options(frame, options, "regions")
        if layout.imported is not None:  # "Imported" may be listed like a region
            free = sorted([*free, layout.imported])
        counts = region_columns(frame, free, layout.calendar, options)
        return replace(layout, counts=counts, regions_across=True, imported=None, status=None)
    count = count_column(frame, free, layout.calendar, options) if count is None else count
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
    if options.one_series and (options.region_column or options.wide or frame.date_columns):
        raise InputError(
            f"{frame.grid.where}: {option('one_series')} is for a line list whose regions do not "
            "matter, but this table is read by region. Leave it out."
        )
    if options.region_levels is not None and options.region_levels < 1:
        raise InputError(
            f"{option('region_levels')}: found {options.region_levels}. Give 1 or more."
        )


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
