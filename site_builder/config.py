"""``atlas.toml`` as typed settings."""

import difflib
import re
import tomllib
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from site_builder.errors import InputError
from site_builder.sources.table.text import decode

FORMAT_VERSION = 1
LanguageCode = Literal["en", "de", "it"]

_FOLDERS_OF_THE_SITE = {"data", "static", "figures", "en", "de", "it"}
_COVID = {"generation_time": "hotz", "delay_days": 7, "k": 0.072, "death_delay": "mieskolainen"}
_BUILT_IN: dict[str, dict[str, object]] = {
    "rki": _COVID | {"incomplete_days": 3},
    "jhu": _COVID,
    "dpc": _COVID | {"generation_time": "cereda"},
}


def is_url(location: object) -> bool:
    return isinstance(location, str) and location.lower().startswith(("http://", "https://"))


def _url(text: str) -> str:
    if not is_url(text):
        raise ValueError("expected an address that starts with https://")
    return text


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path.expanduser()


def _weights_as_text(value: object) -> object:
    return ",".join(map(str, value)) if isinstance(value, list) else value


_File = Annotated[Path, AfterValidator(_beside_config)]
_Url = Annotated[str, AfterValidator(_url)]
_Delay = Annotated[str, BeforeValidator(_weights_as_text)]
_Days = Annotated[int, Field(ge=0, le=365, strict=True)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _no_unknown_keys(cls, values: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in values if isinstance(values, dict) else ():
            if key not in known:
                nearest = difflib.get_close_matches(key.lower(), known, n=1, cutoff=0)[0]
                raise ValueError(f"unknown key {key!r}. The nearest known key is {nearest!r}")
        return values


_Model = TypeVar("_Model", bound=_Section)


class _Period(_Section):
    """One ``date``, or ``from`` and ``to``; in one region, or in all."""

    day: date | None = Field(None, alias="date")
    since: date | None = Field(None, alias="from")
    until: date | None = Field(None, alias="to")
    region: str | None = None

    @property
    def days(self) -> tuple[date, date]:
        first = self.day or self.since
        if first is None or (self.day and (self.since or self.until)):
            raise ValueError("expected either 'date', or 'from' and 'to'")
        return first, self.until or first

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        first, last = self.days
        if last < first:
            raise ValueError(f"'to' ({last}) is before 'from' ({first}). Swap them")
        return self


class EventSettings(_Period):
    label: str


class Exclusion(_Period):
    reason: str = ""


class SourceSettings(_Section):
    """What any source may set. The built-in kinds come with their values filled in."""

    kind: Literal["rki", "jhu", "dpc", "table"]
    name: str | None = None
    credit: str | None = None
    generation_time: _Delay
    generation_time_sd_mean: Annotated[float, Field(ge=0)] | None = None
    delay_days: _Days = 0
    incomplete_days: _Days = 0
    k: float | Literal["random"] | None = None
    death_delay: _Delay | None = None
    events: tuple[EventSettings, ...] = ()
    exclude: tuple[Exclusion, ...] = ()

    @field_validator("k", mode="before")
    @classmethod
    def _positive_or_random(cls, k: object) -> object:
        if k != "random" and not (isinstance(k, int | float) and k > 0):
            raise ValueError('expected a number above 0, or "random"')
        return k

    @property
    def covid_presets(self) -> bool:
        """Whether the papers' fixed lags and weights apply, not those of a user's own choice."""
        return self.generation_time == _BUILT_IN.get(self.kind, {}).get("generation_time")


class TableSettings(SourceSettings):
    """A user's own table. The column keys are those of ``TableOptions``."""

    path: _File | None = None
    url: _Url | None = None
    archive: bool = False
    simulated: bool = False
    date_column: str | None = None
    count_column: str | None = None
    local_column: str | None = None
    imported_column: str | None = None
    region_column: tuple[str, ...] = ()
    parent_column: str | None = None
    population_column: str | None = None
    deaths_column: str | None = None
    total_region: str | None = None
    where: dict[str, str] = {}
    cumulative: bool = False
    line_list: bool = False
    wide: bool = False
    absent: Literal["zero", "unknown"] | None = None
    date_format: str | None = None
    week_date: Literal["start", "end"] | None = None
    sheet: str | None = None
    raw: bool = False
    boundaries: str | Path | None = None  # text is an address
    boundary_property: str | None = None
    boundaries_credit: str = ""

    @field_validator("region_column", mode="before")
    @classmethod
    def _one_or_several(cls, columns: object) -> object:
        return columns if isinstance(columns, list) else [columns]

    @field_validator("boundaries")
    @classmethod
    def _address_or_file(cls, location: str, info: ValidationInfo) -> str | Path:
        return location if is_url(location) else _beside_config(Path(location), info)

    @model_validator(mode="after")
    def _one_location(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("a table needs either 'path' or 'url'. Give exactly one")
        return self


class Settings(_Section):
    version: int = FORMAT_VERSION
    title: str | None = None
    languages: Annotated[tuple[LanguageCode, ...], Field(min_length=1)] = ("en", "de", "it")
    base_url: _Url | None = None
    surveys: _File | None = None
    sources: dict[str, SourceSettings] = {}

    @field_validator("languages")
    @classmethod
    def _each_once(cls, languages: tuple[LanguageCode, ...]) -> tuple[LanguageCode, ...]:
        return tuple(dict.fromkeys(languages))


def load_settings(path: Path | None) -> Settings:
    """Read ``path``, else ``./atlas.toml``; without either, use the built-in sources."""
    if path is None and not Path("atlas.toml").exists():
        return _settings({}, Path("atlas.toml"))
    path = path or Path("atlas.toml")
    try:
        return _settings(tomllib.loads(decode(path.read_bytes(), str(path))), path)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Name an atlas.toml, or make one with 'rt-atlas init DIR'."
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path}: not valid TOML: {error}. Text needs straight quotes, as in title = "Flu", '
            "and paths need forward slashes."
        ) from None


def _settings(values: dict[str, Any], path: Path) -> Settings:
    if values.get("version", FORMAT_VERSION) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"{path}: found version = {values['version']!r}, but this Rt Atlas reads version "
            f"{FORMAT_VERSION}. Correct the number, or upgrade Rt Atlas."
        )
    top = _validated(Settings, {k: v for k, v in values.items() if k != "sources"}, path, "")
    sections = values.get("sources") or {kind: {} for kind in _BUILT_IN}
    if not (isinstance(sections, dict) and all(isinstance(s, dict) for s in sections.values())):
        raise InputError(f"{path}: each source needs a section of its own, such as [sources.flu].")
    sources = {key: _source(key, section, path) for key, section in sections.items()}
    return top.model_copy(update={"sources": sources})


def _source(source_id: str, section: dict[str, Any], path: Path) -> SourceSettings:
    place = f"[sources.{source_id}]"
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,63}", source_id):
        raise InputError(
            f"{path}, {place}: the id becomes a folder's name. Use small letters, digits, - and _."
        )
    if source_id in _FOLDERS_OF_THE_SITE:
        raise InputError(f"{path}, {place}: the site needs that folder itself. Choose another id.")
    kind = str(section.get("kind", source_id if source_id in _BUILT_IN else "table"))
    model = SourceSettings if kind in _BUILT_IN else TableSettings
    return _validated(model, {"kind": kind} | _BUILT_IN.get(kind, {}) | section, path, place)


def _validated(model: type[_Model], values: dict[str, Any], path: Path, place: str) -> _Model:
    try:
        return model.model_validate(values, context={"folder": path.parent})
    except ValidationError as errors:
        error = errors.errors()[0]
    key = " ".join(f"entry {p + 1}" if isinstance(p, int) else p for p in error["loc"])
    where = ", ".join(part for part in (str(path), place, key) if part)
    if error["type"] == "missing":
        example = ', such as "gamma:2.6,1.5" (mean and sd in days)' * (key == "generation_time")
        raise InputError(f"{where}: this key is required. Add it{example}.")
    found = "" if isinstance(error["input"], dict) else f" Found {error['input']!r}."
    raise InputError(f"{where}: {error['msg'].removeprefix('Value error, ')}.{found}")
