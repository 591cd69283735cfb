"""The column of new cases, among deaths, rates, running totals and the like."""

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.columns.calendar import Calendar
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.marks import is_imported, is_open
from site_builder.sources.table.options import TableOptions, option

_VAGUE = frozenset({"travel"})
_NAMED = headers.CASES | headers.LOCAL


def numeric_columns(frame: Frame, free: list[int]) -> list[int]:
    return [column for column in free if frame.names[column] and frame.holds_numbers(column)]


def count_column(frame: Frame, free: list[int], calendar: Calendar, options: TableOptions) -> int:
    numeric = numeric_columns(frame, free)
    candidates = _candidates(frame, free, numeric, options)
    if not candidates and not calendar.is_real:  # EpiEstim's word for counts
        candidates = [c for c in numeric if headers.fold(frame.names[c]) == "incidence"]
    if not candidates and len(numeric) == 1:
        candidates = [c for c in numeric if _names_admissions(frame.names[c])]
    if len(candidates) == 1:
        if len(numeric) > 1 and not headers.says(frame.names[candidates[0]], _NAMED):
            note(
                f"{frame.grid.where}: reading the cases from {frame.listing(candidates)}; "
                f"{option('count_column')} names another column."
            )
        return candidates[0]
    if candidates:
        raise InputError(
            f"{frame.header_place}: {frame.listing(candidates)} could all be the counts. Choose "
            f"with {option('count_column')}; if each is a region, use {option('wide')}."
        )
    rates = _saying(frame, numeric, headers.RATE)
    found = f"{frame.listing(rates)} holds rates, not counts" if rates else "found no counts"
    raise InputError(
        f"{frame.header_place}: {found}; the table has {frame.listing(range(len(frame.names)))}. "
        f"Name the column of cases with {option('count_column')}; if each row is one case, use "
        f"{option('line_list')}."
    )


def _names_admissions(name: str) -> bool:
    words = frozenset({"admissions"})
    return headers.says(name, words) and headers.says_only(name, words | headers.NEW | {"hospital"})


def _saying(frame: Frame, columns: list[int], words: frozenset[str]) -> list[int]:
    return [column for column in columns if headers.says(frame.names[column], words)]


def _candidates(
    frame: Frame, free: list[int], numeric: list[int], options: TableOptions
) -> list[int]:
    others = _saying(frame, free, headers.OTHER_MEASURES | headers.RATE | headers.IMPORTED)
    possible = [column for column in free if column not in others]
    named = _saying(frame, possible, _NAMED)
    exact = [column for column in named if headers.fold(frame.names[column]) == "cases"]
    if exact and not options.cumulative:  # beside "new cases", "cases" is often the running total
        daily = (headers.NEW - {"weekly"}) | {"cases"}
        new = [c for c in numeric if c not in exact and headers.says_only(frame.names[c], daily)]
        return sorted(exact + new)
    found = exact or [c for c in named if c in numeric] or named
    found = found or [column for column in numeric if column in possible]
    fitting = [column for column in found if not headers.names_a_stock(frame.names[column])]
    unfit = _saying(frame, fitting, headers.NEW if options.cumulative else headers.RUNNING)
    return [column for column in fitting if column not in unfit] or fitting or found


def check_meaning(frame: Frame, column: int, options: TableOptions, *, weekly: bool) -> None:
    """A column that was found by itself is not read against what its header says."""
    name, chosen = frame.names[column], options.count_column or options.local_column
    if headers.names_a_stock(name):
        found = "the people who are ill on each day, not like new cases"
        if chosen:
            note(f"{frame.header_place}: warning: {name!r} reads like {found}. R would be wrong.")
            return
        advice = "If so, R cannot be estimated from it"
    elif chosen:
        return
    elif headers.says(name, headers.RUNNING) and not options.cumulative:
        found, advice = "running totals", f"If so, use {option('cumulative')}"
    elif headers.names_a_moving_sum(name) and not weekly:
        found, advice = "sums over several days", "If so, keep one row a week of 7-day sums"
    else:
        return
    raise InputError(
        f"{frame.header_place}: {name!r} reads like {found}. {advice}; otherwise name the column "
        f"of new cases with {option('count_column')}."
    )


def status_column(frame: Frame, free: list[int]) -> int | None:
    """The column whose every cell says "local" or "imported", whatever its header."""
    found = []
    for column in free:
        if any(is_imported(cell) is not None for cell in frame.sample(column)[:1]):
            cells = [cell for cell in frame.distinct(column) if not is_open(cell)]
            # "Travel" beside "contact" may as well be why somebody was tested.
            clear = any(is_imported(c) and not headers.says(str(c), _VAGUE) for c in cells)
            found += [column] if clear and set(map(is_imported, cells)) == {True, False} else []
    return found[0] if len(found) == 1 else None


def refuse_ignored_counts(frame: Frame, free: list[int]) -> None:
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
