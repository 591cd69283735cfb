"""The deaths that belong to a survey, read from ``--series``."""

from collections.abc import Sequence
from dataclasses import dataclass

from site_builder.cli.clock import today
from site_builder.cli.ifr.report import Flags, percent
from site_builder.cli.table_options import parse_where
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.severity.delays.distributions import COVID_DELAYS, Delay, Delays
from site_builder.severity.delays.readout import SHOWN_DELAYS, correct_for_delay, deaths_after
from site_builder.sources.surveys.series import SurveySeries, read_survey_series
from site_builder.sources.table.options import TableOptions


@dataclass(frozen=True)
class Deaths:
    count: float
    uncertainty: float = 0.0
    remarks: Sequence[str] = ()
    by_delay: Sequence[tuple[int, float, float]] = ()  # days, deaths by then, and ψ
    undefined: str = ""  # why the series gives no count


def deaths_from_series(given: Flags) -> Deaths:
    first, last = given["first"].date(), (given["last"] or given["first"]).date()
    if last < first:
        raise InputError(f"--to ({last}) is before --from ({first}). Swap them.")
    series = read_survey_series(
        given["series"],
        given["deaths_series"],
        _table_options(given),
        (first, last),
        today(),
        with_cases=given["delay"] is None and given["fit"] == "cases",
    )
    if given["delay"] is not None:
        return _at_fixed_delay(series, given["delay"])
    readout = correct_for_delay(
        series.deaths if series.cases is None else series.cases,
        series.deaths,
        int(series.test_days[0]),
        int(series.test_days[-1]),
        delays=_delays(given["kernel"]),
        half_life=given["half_life"],
        fitted=given["fit"],
        seed=given["seed"],
    )
    if isinstance(readout, str):
        return Deaths(0, undefined=f"{readout} Check the dates, or give a fixed --delay.")
    early, late = readout.delay_range
    text = (
        f"Deaths are counted {readout.delay:.1f} days after the survey (68% range {early:.1f} to "
        f"{late:.1f}). {readout.note} The delays leave the deaths uncertain by "
        f"{percent(readout.uncertainty, 2)}."
    )
    by_delay = [
        (delay, deaths_after(series.deaths, series.test_days, delay), float(readout.psi[delay]))
        for delay in SHOWN_DELAYS
        if readout.psi[delay] > 0
    ]
    return Deaths(readout.deaths, readout.uncertainty, [" ".join(text.split())], by_delay)


def _table_options(given: Flags) -> TableOptions:
    return TableOptions(
        date_column=given["date_column"],
        count_column=given["count_column"],
        deaths_column=given["deaths_column"],
        where=parse_where(given["where"]),
        cumulative=given["cumulative"],
        date_format=given["date_format"],
        sheet=given["sheet"],
    )


def _at_fixed_delay(series: SurveySeries, text: str) -> Deaths:
    if not (text.isdecimal() and len(text) < 5):
        raise InputError(f"--delay: found {text!r}. Give a whole number of days, such as 7.")
    days_left = series.deaths.size - 1 - series.test_days[-1]
    if int(text) > days_left:
        raise InputError(
            f"--delay: found {text}, but the series ends {days_left} days after the survey. "
            "Give a shorter delay or a longer series."
        )
    remark = f"Deaths are counted {int(text)} days after the survey, with no further correction."
    return Deaths(deaths_after(series.deaths, series.test_days, int(text)), remarks=[remark])


def _delays(texts: Sequence[str]) -> Delays:
    steps = {name.replace("_", "-"): delay for name, delay in COVID_DELAYS._asdict().items()}
    assumed = list(steps)
    for text in texts:
        step, _, numbers = text.partition("=")
        try:
            values = [float(number) for number in numbers.split(",")]
        except ValueError:
            values = []
        if step not in assumed or len(values) not in (2, 4):
            raise InputError(
                f"--kernel: found {text!r}. Write STEP=MEAN,SD in days, once for each of "
                f"{', '.join(steps)}."
            )
        steps[step] = Delay(*values)
        assumed.remove(step)
    if assumed:
        means = ", ".join(f"{step} {steps[step].mean:g}" for step in assumed)
        note(
            f"Assuming COVID-19's mean delays in days: {means}. For another disease give --kernel."
        )
    return Delays(*steps.values())
