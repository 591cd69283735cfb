"""What a user can say about a table. Each field is a key of ``atlas.toml``, and most are flags."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, Literal

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


def _flag(text: str, metavar: str = "NAME") -> dict[str, str]:
    """A field with this metadata is a flag of every command that takes a FILE."""
    return {"help": text, "metavar": metavar}


@dataclass(frozen=True)
class TableOptions:
    date_column: str | None = field(default=None, metadata=_flag("The column of dates or weeks."))
    count_column: str | None = field(default=None, metadata=_flag("The column of cases."))
    region_column: tuple[str, ...] = field(
        default=(), metadata=_flag("The column of regions; repeat it, widest first.")
    )
    imported_column: str | None = field(
        default=None, metadata=_flag("The cases that were infected elsewhere.")
    )
    local_column: str | None = field(
        default=None, metadata=_flag("Instead of --count-column: cases without the imported ones.")
    )
    where: Mapping[str, str] = field(
        default_factory=dict, metadata=_flag("Keep only these rows.", "COLUMN=VALUE")
    )
    cumulative: bool = field(default=False, metadata=_flag("The counts are running totals."))
    line_list: bool = field(default=False, metadata=_flag("Each row is one case."))
    wide: bool = field(default=False, metadata=_flag("Each column of numbers is a region."))
    absent: Literal["zero", "unknown"] | None = field(
        default=None,
        metadata=_flag(
            "What a day without a count means.  [default: unknown; zero in a line list]"
        ),
    )
    date_format: str | None = field(
        default=None, metadata=_flag("As for strptime, such as %d/%m/%Y.", "FORMAT")
    )
    week_date: Literal["start", "end"] | None = field(
        default=None,
        metadata=_flag(
            "Which day of its week a weekly date is.  [default: start for Mondays, else end]"
        ),
    )
    sheet: str | None = field(default=None, metadata=_flag("The sheet of a workbook."))
    release_column: str | None = field(
        default=None, metadata=_flag("The day on which each row was published.")
    )
    report_date_column: str | None = field(
        default=None, metadata=_flag("The day on which a case, or a row of new cases, was known.")
    )
    published_on: Weekday | None = field(
        default=None,
        metadata=_flag("The weekday of releases: a week that ends after the latest is left out."),
    )
    where_not: Mapping[str, str] = field(
        default_factory=dict, metadata=_flag("Leave these rows out.", "COLUMN=VALUE")
    )
    add_up: tuple[str, ...] = field(
        default=(), metadata=_flag("A column of groups to add up, such as subtypes; repeatable.")
    )
    region_separator: str | None = field(
        default=None, metadata=_flag("Splits 'County, State' into a region and its parent.", "TEXT")
    )
    region_levels: int | None = field(
        default=None, metadata=_flag("Add up the regions below so many levels.", "N")
    )
    dated_by: Literal["onset", "report"] | None = field(
        default=None,
        metadata=_flag("What the dates are. Counts by onset get no repairs.  [default: by header]"),
    )
    one_series: bool = field(
        default=False, metadata=_flag("Count all cases of a line list together, without regions.")
    )
    week_system: Literal["iso", "mmwr"] | None = field(
        default=None,
        metadata=_flag(
            "How weeks are numbered: from Monday, or from Sunday as the CDC does.  "
            "[default: by header]"
        ),
    )
    year_column: str | None = field(
        default=None, metadata=_flag("The years, beside a column of week numbers or of days.")
    )
    month_column: str | None = field(
        default=None, metadata=_flag("The months, beside columns of years and of days.")
    )
    first_date: date | None = field(
        default=None,
        metadata=_flag("The earliest day of a table with day numbers or no dates.", "YYYY-MM-DD"),
    )
    encoding: str | None = field(
        default=None, metadata=_flag("Of a text file, such as shift_jis or cp1251.")
    )
    # Only a site has use for these.
    parent_column: str | None = None
    population_column: str | None = None
    deaths_column: str | None = None
    total_region: str | None = None
    incidence_column: str | None = None  # per 100,000, which gives the population
    place_column: str | None = None
    country: str | None = None
    place: str | None = None  # the country or state that the whole table covers
    regions_file: str | None = None  # a path or an address: a second table, a row for each region
    key_column: str | None = None  # in that file, what the first table calls the region
    name_column: str | None = None
    cuts_back: bool = False  # its publisher drops the oldest rows at times

    @property
    def covers(self) -> str | None:
        """The place of the top region."""
        code = self.place or self.country
        return code.lower() if code else None

    @property
    def lists_cases(self) -> bool:
        """Whether rows are cases, or batches of them, which add up."""
        return self.line_list or bool(self.report_date_column)

    @property
    def absent_is_zero(self) -> bool:
        return (self.absent or ("zero" if self.lists_cases else "unknown")) == "zero"


def option_values(section: Mapping[str, Any]) -> dict[str, Any]:
    """The options among the keys of a section. One column stands for a list of one."""
    values = {key.name: section[key.name] for key in fields(TableOptions) if key.name in section}
    for key in values.keys() & {"region_column", "add_up"}:
        values[key] = tuple(values[key]) if isinstance(values[key], list) else (values[key],)
    return values


def flag_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def option(key: str, value: str = "") -> str:
    """How an error message names an option, for users of the commands and of the config alike."""
    flag = f"{flag_of(key)} {value}".rstrip()
    return f"{flag} (in atlas.toml: {key})"
