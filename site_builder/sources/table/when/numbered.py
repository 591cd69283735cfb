"""Tables without dates: their days are numbered, or each row is the next day."""

from datetime import date

import numpy as np

from site_builder.arrays import Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.columns.calendar import Calendar, as_day_number
from site_builder.sources.table.files.grid import Cell, as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.limits import MOST_YEARS
from site_builder.sources.table.numbers import Locate
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.when.dates import week_number

MADE_UP_ZERO = date(2000, 12, 31)  # day 1 is then a Monday, and the first of a year


def numbered_days(frame: Frame, calendar: Calendar, options: TableOptions) -> tuple[Ints, bool]:
    """Each row's ordinal, and whether the numbers are weeks."""
    name, where = calendar.name(frame), frame.grid.where
    weekly = name is not None and (headers.names_weeks(name) or bool(options.week_system))
    if name is None:
        numbers, found = _row_numbers(frame, options), "found no dates, so each row is the next day"
    else:
        numbers = _numbers(frame, calendar.columns[0], weekly=weekly)
        found = f"{name!r} numbers the {'weeks' if weekly else 'days'}"
    if not options.first_date:
        note(
            f"{where}: {found}. Any dates shown are made up, with day 1 on "
            f"{date.fromordinal(MADE_UP_ZERO.toordinal() + 1)}; {option('first_date')} gives the "
            "real ones."
        )
        days = MADE_UP_ZERO.toordinal() + numbers
    else:
        note(f"{where}: {found}, from {options.first_date} on.")
        offsets = numbers - numbers.min()
        days = options.first_date.toordinal() + (7 * offsets + 6 if weekly else offsets)
    years = (date(1500, 1, 1).toordinal(), date(2200, 1, 1).toordinal())
    if np.ptp(days) > MOST_YEARS * 365.25 or days.min() < years[0] or days.max() >= years[1]:
        raise InputError(
            f"{where}: a table may span {MOST_YEARS} years at most, between 1500 and 2199. "
            f"Check the numbers of the days, and {option('first_date')}."
        )
    return days, weekly


def _row_numbers(frame: Frame, options: TableOptions) -> Ints:
    """Without dates, an empty row that is skipped would move all later days."""
    steps = np.diff(frame.grid.row_numbers[frame.rows])
    if steps.size and np.ptp(steps) and not (options.where or options.where_not):
        row = frame.grid.row_numbers[frame.rows[steps.argmax()]] + 1
        raise InputError(
            f"{frame.grid.where}, row {row}: found no count, in a table whose rows are its days. "
            "Write 0 or NA if it is a day, and delete it if not."
        )
    return np.arange(1, frame.rows.size + 1)


def _numbers(frame: Frame, column: int, *, weekly: bool) -> Ints:
    unit = "week" if weekly else "day"

    def parse(cells: list[Cell], locate: Locate) -> Ints:
        read = [week_number(as_text(cell)) if weekly else as_day_number(cell) for cell in cells]
        if None in read:
            odd = read.index(None)
            raise InputError(
                f"{locate(odd)}: expected the number of a {unit}, found "
                f"{as_text(cells[odd])[:40]!r}. Correct or delete the row."
            )
        return np.array(read, np.int64)

    parsed, index = frame.parse([column], parse)
    numbers = parsed[index[:, 0]]
    # Days of the month, or weeks of the year, start again at 1 and would be put in the wrong order.
    last, longest = (52, 53) if weekly else (28, 31)
    falls = np.flatnonzero(np.diff(numbers) < 0)
    wraps = (numbers[falls] >= last) & (numbers[falls + 1] == 1)
    if numbers.max() <= longest and numbers[0] != numbers.min() and falls.size and wraps.all():
        key = "year_column" if weekly else "month_column"
        raise InputError(
            f"{frame.grid.place(frame.rows[falls[0] + 1], frame.names[column])}: the {unit}s start "
            f"again at 1. Write whole dates, or name a further column with {option(key)}."
        )
    return numbers
