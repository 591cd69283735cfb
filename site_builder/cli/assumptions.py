"""The flags that say what is known of the disease and of its reporting."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import click

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.catalogue.diseases import disease_name, diseases, preset
from site_builder.spelling import nearest

if TYPE_CHECKING:
    from site_builder.analysis.model import Rules
    from site_builder.arrays import Floats
    from site_builder.rt.model import Assumptions

_DAYS = click.IntRange(0, 365)

FLAGS: tuple[Callable[..., Any], ...] = (
    click.option(
        "--disease",
        metavar="NAME",
        help=f"A cited generation time and delay, for one of {', '.join(diseases())}.",
    ),
    click.option(
        "--generation-time",
        metavar="SPEC",
        help="gamma:MEAN,SD in days, the weights of days 1, 2, ... such as 0.2,0.5,0.3, or hotz, "
        "cereda, seir, johnson.  [default: COVID-19's]",
    ),
    click.option(
        "--generation-time-sd-mean",
        type=click.FloatRange(0, 365),
        metavar="DAYS",
        help="How uncertain the mean generation time is, as a standard deviation.",
    ),
    click.option(
        "--delay-days", type=_DAYS, metavar="DAYS", help="The mean from infection to the date."
    ),
    click.option("--delay", metavar="SPEC", help="That delay in full, as gamma:MEAN,SD."),
    click.option(
        "--holidays",
        metavar="CODE|DATE,...",
        help="A country or subdivision such as DE or DE-BY, or dates.",
    ),
    click.option(
        "--incomplete-days",
        type=_DAYS,
        metavar="DAYS",
        help="Leave out the last days, whose counts still grow.",
    ),
    click.option(
        "--max-delay",
        type=_DAYS,
        metavar="DAYS",
        help="Days after which a count is complete.  [default: learned from the releases]",
    ),
    click.option("--raw", is_flag=True, help="Make no repairs."),
)


@dataclass(frozen=True)
class Assumed:
    """The values of ``FLAGS``. None stands for a flag that was not given."""

    disease: str | None = None
    generation_time: str | None = None
    generation_time_sd_mean: float | None = None
    delay_days: int | None = None
    delay: str | None = None
    holidays: str | None = None
    incomplete_days: int | None = None
    max_delay: int | None = None
    raw: bool = False

    @property
    def is_covid_by_default(self) -> bool:
        return self.generation_time is None and self.disease is None

    def assumptions(self, weekly: bool, k: str | None) -> "Assumptions":
        from site_builder.rt.generation_time import described, generation_time, misreadings
        from site_builder.rt.johnson.dispersion import COVID_K
        from site_builder.rt.model import Assumptions

        keys = self._preset()
        usual_k = COVID_K if self.is_covid_by_default else keys.pop("k", None)
        own = replace(self, **{key: keys[key] for key in keys if getattr(self, key) is None})
        spec = "hotz" if own.generation_time is None else own.generation_time
        generation = generation_time(spec, own.generation_time_sd_mean)
        if not self.is_covid_by_default:  # otherwise it depends on the method: see name_presets
            note(f"Generation time: {described(generation)}.")
        if self.disease is not None:
            note(own._preset_note(self))
        for warning in misreadings(generation):
            note(f"Warning: --generation-time: {warning}")
        return Assumptions(
            generation,
            self.is_covid_by_default,
            usual_k if k is None else _parse_k(k),
            weekly,
            own._delay_weights(),
            doubt_in_cori=bool(self.generation_time_sd_mean),
        )

    def _preset_note(self, given: "Assumed") -> str:
        """``self`` has the preset's values wherever ``given`` has none."""
        parts = [] if given.generation_time else [f"the generation time {self.generation_time}"]
        if self.delay_days and given.delay is None and given.delay_days is None:
            parts.append(f"a mean of {self.delay_days} days from infection to the table's dates")
        name = disease_name(str(self.disease).strip().lower())
        if not parts:
            return f"The disease is {name}, with the generation time and any delay that you gave."
        return (
            f"The preset for {name} gives {' and '.join(parts)}. "
            "To use your own, give --generation-time or --delay-days."
        )

    def _delay_weights(self) -> "Floats | None":
        from site_builder.rt.headline.timing import DELAY, delay_with_mean

        if self.delay is not None:
            return DELAY.from_day_zero(self.delay)
        return delay_with_mean(self.delay_days) if self.delay_days else None

    def rules(self) -> "Rules":
        from site_builder.analysis.model import Rules

        return Rules(
            self.raw,
            self.incomplete_days or 0,
            holidays=None if self.holidays is None else _parse_holidays(self.holidays),
            max_delay=self.max_delay,
        )

    def _preset(self) -> dict[str, Any]:
        if self.disease is None:
            return {}
        name = self.disease.strip().lower()
        if name not in diseases():
            raise InputError(
                f"--disease: found {self.disease!r}. The nearest is {nearest(name, diseases())!r}; "
                f"there are presets for {', '.join(diseases())}. For any other disease give "
                "--generation-time."
            )
        given = {key: value for key, value in vars(self).items() if value is not None}
        return preset(name, "cases", given)

    def name_presets(self, *, hotz: bool, johnson: bool, k: bool) -> None:
        """Say which of COVID-19's values stand in for a generation time that was not given."""
        from site_builder.rt.generation_time import described, generation_time
        from site_builder.rt.johnson.dispersion import COVID_K

        if not self.is_covid_by_default:
            return
        parts = [f"generation time {described(generation_time('hotz'))}"] if hotz else []
        if johnson:
            part = f"generation time {described(generation_time('johnson'))}"
            if hotz:
                part = f"for momentum and generation, {part}"
            if k:
                part += f" and k = {COVID_K}"
            parts.append(part)
        note(
            f"Assuming COVID-19: {'; '.join(parts)}. For another disease give --generation-time "
            "or --disease."
        )


def _parse_holidays(text: str) -> str | tuple[date, ...]:
    from site_builder.analysis.holidays import check_calendar

    try:
        if text[:1].isdigit():
            return tuple(date.fromisoformat(part.strip()) for part in text.split(","))
        check_calendar(text)
    except InputError as error:
        raise InputError(f"--holidays: {error}") from None
    except ValueError:
        raise InputError(
            f"--holidays: found {text!r}. Write dates as 2025-12-25,2025-12-26."
        ) from None
    return text


def _parse_k(text: str) -> float | Literal["random"]:
    if text.lower() == "random":
        return "random"
    try:
        k = float(text)
    except ValueError:
        k = math.nan
    if not 0 < k < math.inf:
        raise InputError(f"--k: found {text!r}. Give a number above 0, such as 0.1, or 'random'.")
    return k
