"""``rt-atlas ifr``: the infection fatality rate of one survey, or of a table of them."""

from collections.abc import Callable
from typing import Any

import click
from click.core import ParameterSource

from site_builder.errors import InputError

_COUNTS = ("deaths", "population", "positives", "tested")
_TABLE = ("date_column", "count_column", "deaths_column", "where", "cumulative", "date_format")
_CORRECTION = ("fit", "half_life", "kernel", "seed")
_SERIES = ("deaths_series", "first", "last", *_TABLE, *_CORRECTION)
_DAY = click.DateTime(["%Y-%m-%d"])
_Handler = Callable[..., None]


def _number(flag: str, metavar: str, text: str) -> Callable[[_Handler], _Handler]:
    return click.option(flag, type=float, metavar=metavar, help=text)


@click.command()
@_number("--deaths", "N", "Deaths in the population; an average may be fractional.")
@click.option("--population", type=int, metavar="N", help="The people that the survey stands for.")
@click.option("--positives", type=int, metavar="N", help="People who tested positive.")
@click.option("--tested", type=int, metavar="N", help="People tested.")
@click.option("--level", default=0.95, show_default=True, help="Of the intervals.")
@click.option("--json", "as_json", is_flag=True, help="Write JSON, with rates as fractions.")
@_number("--sensitivity", "P", "The test's, as a fraction; the positives are then corrected.")
@_number("--specificity", "P", "The test's, as a fraction.")
@_number("--sensitivity-sd", "P", "Its standard error.  [default: 0]")
@_number("--specificity-sd", "P", "Its standard error.  [default: 0]")
@click.option("--corrected", is_flag=True, help="The positives allow for test errors already.")
@click.option("--series", metavar="FILE", help="Instead of --deaths: daily cases and deaths.")
@click.option("--deaths-series", metavar="FILE", help="The deaths, if they are in a second table.")
@click.option("--from", "first", type=_DAY, metavar="DATE", help="The survey's first day.")
@click.option("--to", "last", type=_DAY, metavar="DATE", help="Its last day.  [default: --from]")
@click.option(
    "--delay",
    metavar="DAYS",
    help="Count deaths this long after the survey. With --studies, it picks a column of deaths.",
)
@click.option(
    "--fit",
    type=click.Choice(["cases", "deaths"]),
    default="cases",
    show_default=True,
    help="The series from which infections are reconstructed.",
)
@_number("--half-life", "DAYS", "Of antibodies.  [default: they never wane]")
@click.option(
    "--kernel",
    metavar="STEP=MEAN,SD",
    multiple=True,
    help="A delay in days: infection-to-onset, onset-to-report, onset-to-antibodies or "
    "report-to-death. Two more numbers give their uncertainties.  [default: COVID-19's]",
)
@click.option("--date-column", metavar="NAME", help="The series' column of dates.")
@click.option("--count-column", metavar="NAME", help="Its column of cases.")
@click.option("--deaths-column", metavar="NAME", help="Its column of deaths.")
@click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Keep only these rows of it.")
@click.option("--cumulative", is_flag=True, help="Its counts are running totals.")
@click.option("--date-format", metavar="FORMAT", help="As for strptime, such as %d/%m/%Y.")
@click.option("--seed", default=0, show_default=True, help="For the delay's uncertainty.")
@click.option(
    "--studies",
    metavar="FILE",
    help="Combine a table of surveys: name, deaths, population, positives, tested. "
    "'mieskolainen' is that paper's eleven.",
)
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@_number(
    "--max-ifr", "P", "Cut the posteriors at this fraction.  [default: 1; 0.04 for the paper's]"
)
@click.option(
    "--scale-prior",
    type=click.Choice(["normal", "gamma"]),
    default="normal",
    show_default=True,
    help="The law of systematic errors.",
)
@_number("--deaths-elsewhere", "N", "Also give the infections that so many deaths imply.")
def command(**given: Any) -> None:
    """Estimate an infection fatality rate from prevalence surveys.

    \b
    rt-atlas ifr --deaths 7 --population 12597 --positives 138 --tested 919
    rt-atlas ifr --series daily.csv --from 2020-04-10 --to 2020-04-11 \\
                 --population 10039107 --positives 35 --tested 863
    rt-atlas ifr --studies surveys.xlsx
    """
    if given["studies"]:
        from site_builder.cli.ifr.studies import report_studies

        _refuse((*_COUNTS, "series", *_SERIES, "deaths_elsewhere"), "does not go with --studies")
        report_studies(given)
        return
    if not given["series"]:
        _refuse((*_SERIES, "delay", "sheet"), "needs --series")
    else:
        _refuse(("deaths",), "does not go with --series, from which the deaths are read")
    if given["delay"] is not None:
        _refuse(_CORRECTION, "does not go with a fixed --delay, which makes no correction")
    needed = ("first", *_COUNTS[1:]) if given["series"] else _COUNTS
    if missing := [_flag(name) for name in needed if given[name] is None]:
        raise InputError(f"Found no {', '.join(missing)}. See 'rt-atlas ifr --help' for examples.")
    from site_builder.cli.ifr.survey import report_survey

    report_survey(given)


def _flag(name: str) -> str:
    return next(parameter.opts[0] for parameter in command.params if parameter.name == name)


def _refuse(names: tuple[str, ...], problem: str) -> None:
    """A flag that was silently ignored would leave its user believing in a correction."""
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            raise InputError(
                f"{_flag(name)} {problem}. Leave it out, or see 'rt-atlas ifr --help'."
            )
