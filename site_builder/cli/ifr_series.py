"""The deaths that belong to a survey, read from ``--series``."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.cli.ifr_report import Flags, percent
from site_builder.cli.table_options import _conditions
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.severity.kernels import COVID_DELAYS, Delay, Delays
from site_builder.severity.readout import correct_for_delay, deaths_after
from site_builder.sources.model import Region
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_table


@dataclass(frozen=True)
class Deaths:
    count: float
    uncertainty: float = 0.0
    remarks: Sequence[str] = ()
    by_delay: Sequence[tuple[int, float, float]] = ()  # days, deaths by then, and ψ
    undefined: str = ""  # why the series gives no count


def deaths_from_series(given: Flags) -> Deaths:
    region, where = _read(given)
    days = _test_days(region, where, given)
    assert region.deaths is not None
    if given["cumulative"] and np.isnan(region.deaths[0]):
        raise InputError(
            f"{where}: the first total of deaths is empty, or holds many earlier deaths. "
            "Begin the series before the first death, or give their number with --deaths."
        )
    deaths = _usable(region.deaths, "deaths", where)
    _warn_of_late_start(deaths if given["delay"] else region.reported, where)
    if given["delay"] is not None:
        return _at_fixed_delay(deaths, days, given["delay"], where)
    readout = correct_for_delay(
        deaths if given["fit"] == "deaths" else _usable(region.reported, "cases", where),
        deaths,
        int(days[0]),
        int(days[-1]),
        delays=_delays(given["kernel"]),
        half_life=given["half_life"],
        fitted=given["fit"],
        seed=given["seed"],
    )
    if isinstance(readout, str):
        return Deaths(0, undefined=f"{readout} Give a longer series, or a fixed --delay.")
    early, late = readout.delay_range
    text = (
        f"Deaths are counted {readout.delay:.1f} days after the survey (68% range {early:.1f} to "
        f"{late:.1f}), which makes them uncertain by {percent(readout.uncertainty, 2)}. "
    )
    by_delay = [
        (delay, deaths_after(deaths, days, delay), float(readout.psi[delay]))
        for delay in (0, 7, 14, 21)
        if readout.psi[delay] > 0
    ]
    return Deaths(readout.deaths, readout.uncertainty, [(text + readout.note).strip()], by_delay)


def _read(given: Flags) -> tuple[Region, str]:
    needs_cases = given["delay"] is None and given["fit"] == "cases"
    options = TableOptions(
        date_column=given["date_column"],
        count_column=given["count_column"] or (None if needs_cases else given["deaths_column"]),
        deaths_column=given["deaths_column"],
        where=_conditions(given["where"]),
        cumulative=given["cumulative"],
        absent="zero" if given["cumulative"] else None,  # a total after a gap holds the gap's
        date_format=given["date_format"],
        sheet=given["sheet"],
    )
    source = read_table(given["series"], options)
    if source.weekly:
        raise InputError(f"{source.name}: found weekly counts. Give a series with a row per day.")
    if len(source.regions) > 1:
        raise InputError(
            f"{source.name}: found {len(source.regions)} regions, such as "
            f"{source.regions[0].name!r}. Choose the survey's with --where COLUMN=VALUE."
        )
    return source.regions[0], source.name


def _test_days(region: Region, where: str, given: Flags) -> Ints:
    first, last = given["first"].date(), (given["last"] or given["first"]).date()
    if last < first:
        raise InputError(f"--to ({last}) is before --from ({first}). Swap them.")
    if first < region.start or last > region.last_date:
        raise InputError(
            f"{where}: the series runs from {region.start} to {region.last_date}, and the survey "
            f"from {first} to {last}. Correct --from and --to, or give a longer series."
        )
    return np.arange(region.day_of(first), region.day_of(last) + 1)


def _usable(counts: Floats, name: str, where: str) -> Floats:
    if np.isnan(counts).all():
        raise InputError(f"{where}: every count of {name} is empty. Check the columns' names.")
    if unknown := np.count_nonzero(np.isnan(counts)):
        note(f"{where}: {name} are taken as 0 on {unknown} day(s) without a count.")
    if not (counts < 0).any():
        return np.nan_to_num(counts)
    note(f"{where}: negative {name} are taken off the days before them.")
    # Set to 0, a withdrawn backlog would stay in the total for ever.
    totals = np.minimum.accumulate(np.nancumsum(counts)[::-1])[::-1]
    return np.diff(np.maximum(totals, 0), prepend=0.0)


def _warn_of_late_start(counts: Floats, where: str) -> None:
    weeks = np.convolve(np.nan_to_num(counts), np.ones(7))
    if weeks[6] > max(0.2 * weeks.max(), 10):
        note(
            f"{where}: warning: the series seems to begin after the epidemic did. Earlier deaths "
            "are missing from the rate, so begin with the first cases."
        )


def _at_fixed_delay(deaths: Floats, days: Ints, text: str, where: str) -> Deaths:
    if not (text.isdecimal() and len(text) < 5):
        raise InputError(f"--delay: found {text!r}. Give a whole number of days, such as 7.")
    if days[-1] + int(text) >= deaths.size:
        raise InputError(
            f"{where}: the series ends {deaths.size - 1 - days[-1]} days after the survey. "
            "Give a shorter --delay or a longer series."
        )
    remark = f"Deaths are counted {int(text)} days after the survey, with no further correction."
    return Deaths(deaths_after(deaths, days, int(text)), remarks=[remark])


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
