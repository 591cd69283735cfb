"""``atlas.toml`` as typed settings."""

import re
import sys
import tomllib
from dataclasses import fields, replace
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
from site_builder.progress import note
from site_builder.sources.catalogue import Feed, feeds
from site_builder.sources.catalogue.diseases import diseases, preset
from site_builder.sources.fetch.download import is_url
from site_builder.sources.freshness import ARCHIVE_AFTER_DAYS
from site_builder.sources.places import countries, is_place
from site_builder.sources.table.files.text import decode
from site_builder.sources.table.options import TableOptions, option_values
from site_builder.spelling import nearest

FORMAT_VERSION = 1
LanguageCode = Literal["en", "de", "it"]

_FOLDERS_OF_THE_SITE = {"data", "static", "figures", "en", "de", "it"}
_DEVICES_OF_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)[1-9]")
_TABLE = "table"
_OPTIONS = [option.name for option in fields(TableOptions)]


def _url(text: str) -> str:
    if not is_url(text):
        raise ValueError("expected an address that starts with https://")
    return text


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    file = folder / path.expanduser()
    if re.search(r"[\b\t\n\f\r]", str(path)) and not file.exists():  # as in "data\new.csv"
        raise ValueError("a backslash between double quotes is an escape. Use forward slashes")
    return file


def _weights_as_text(value: object) -> object:
    return ",".join(map(str, value)) if isinstance(value, list) else value


def _month_and_day(text: object) -> tuple[int, int]:
    try:
        day = date.fromisoformat(f"2000-{text}")
    except ValueError:
        raise ValueError('expected a month and a day, such as "05-01"') from None
    return day.month, day.day


_DayOfYear = Annotated[tuple[int, int], BeforeValidator(_month_and_day)]
_File = Annotated[Path, AfterValidator(_beside_config)]
_Url = Annotated[str, AfterValidator(_url)]
_Delay = Annotated[str, BeforeValidator(_weights_as_text)]
_Days = Annotated[int, Field(ge=0, le=365, strict=True)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    @classmethod
    def _keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def _nested(cls, values: dict[str, Any]) -> dict[str, Any]:
        return values

    @model_validator(mode="before")
    @classmethod
    def _no_unknown_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        known = cls._keys()
        for key in values:
            if key not in known:
                meant = nearest(key.lower(), known)
                raise ValueError(f"unknown key {key!r}. The nearest known key is {meant!r}")
        return cls._nested(values)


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

    kind: str
    name: str | None = None
    credit: str | None = None
    disease: str | None = None
    measure: Literal["cases", "admissions", "detections", "deaths"] = "cases"
    note: str = ""
    atom_id: str | None = None
    optional: bool = False
    archive: bool = False
    patience_days: _Days | None = None
    archive_after_days: Annotated[int, Field(ge=0, strict=True)] = ARCHIVE_AFTER_DAYS
    off_season: tuple[_DayOfYear, _DayOfYear] | None = None
    comparable_from: date | None = None
    generation_time: _Delay
    generation_time_sd_mean: Annotated[float, Field(ge=0)] | None = None
    delay_days: _Days = 0
    delay: _Delay | None = None
    holidays: str | tuple[date, ...] | None = None
    incomplete_days: _Days = 0
    max_delay: _Days | None = None
    keep_releases: bool | None = None
    completeness: tuple[Annotated[float, Field(gt=0, le=2)], ...] = ()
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

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if kind != _TABLE and kind not in feeds():
            raise ValueError(f"expected {_TABLE!r}, or one of {', '.join(feeds())}")
        return kind

    @property
    def feed(self) -> Feed | None:
        """Its entry in the catalogue; None for a user's own table."""
        return feeds().get(self.kind)

    @property
    def keeps_releases(self) -> bool:
        """A user's table keeps none unless asked, since that would publish withdrawn rows."""
        if self.keep_releases is not None:
            return self.keep_releases
        return self.feed is not None and not (self.feed.simulated or self.archive)

    @property
    def covid_presets(self) -> bool:
        """Whether the papers' fixed lags and weights apply, not those of a user's own choice."""
        feed = self.feed
        if feed is None or not feed.covid_presets:
            return False
        return bool(self.generation_time == feed.settings["generation_time"])


class TableSettings(SourceSettings):
    """A plain table, a user's or the catalogue's."""

    path: _File | None = None
    url: _Url | None = None
    simulated: bool = False
    options: TableOptions = TableOptions()  # its keys stand in the section itself
    raw: bool = False
    boundaries: str | Path | None = None  # text is an address
    boundary_property: str | None = None
    boundaries_credit: str = ""

    @classmethod
    def _keys(cls) -> list[str]:
        return [key for key in super()._keys() if key != "options"] + _OPTIONS

    @classmethod
    def _nested(cls, values: dict[str, Any]) -> dict[str, Any]:
        options = option_values(values)
        return {key: values[key] for key in values if key not in options} | {"options": options}

    @field_validator("options")
    @classmethod
    def _place_and_second_file(cls, options: TableOptions, info: ValidationInfo) -> TableOptions:
        if options.country and options.country.lower() not in countries():
            raise ValueError(
                f'country: found {options.country!r}. Give a code such as "DE", or for a state '
                'write place = "DE-BY"'
            )
        if options.place and not is_place(options.place.lower()):
            raise ValueError(
                f"place: found {options.place!r}. Give the ISO 3166 code of a country or state, "
                'such as "DE" or "US-OH". For an area without a code, set holidays instead'
            )
        if options.country and options.country.lower() != str(options.covers)[:2]:
            raise ValueError(f"place {options.place!r} is not in that country. Leave out country")
        if options.regions_file is None or is_url(options.regions_file):
            return options
        return replace(options, regions_file=str(_beside_config(Path(options.regions_file), info)))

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
        values = tomllib.loads(decode(path.read_bytes(), str(path)))
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Name an atlas.toml, or make one with 'rt-atlas init DIR'."
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path}: not valid TOML: {error}. Text needs straight quotes, as in title = "Flu", '
            "and paths need forward slashes."
        ) from None
    settings = _settings(values, path)
    if not values.get("sources"):
        note(
            f"Warning: {path} names no source, so the built-in ones are downloaded: "
            f"{', '.join(settings.sources)}. To use your own, add a section such as [sources.flu]."
        )
    return settings


def catalogue_settings(*, simulated: bool) -> Settings:
    """The demo, or else the default site."""
    return _settings({"sources": _catalogue_sections(simulated=simulated)}, Path("atlas.toml"))


def _catalogue_sections(*, simulated: bool) -> dict[str, dict[str, str]]:
    return {
        feed.id: {"kind": kind} for kind, feed in feeds().items() if feed.simulated == simulated
    }


def _settings(values: dict[str, Any], path: Path) -> Settings:
    if values.get("version", FORMAT_VERSION) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"{path}: found version = {values['version']!r}, but this Rt Atlas reads version "
            f"{FORMAT_VERSION}. Correct the number, or upgrade Rt Atlas."
        )
    top = _validated(Settings, {k: v for k, v in values.items() if k != "sources"}, path, "")
    sections = values.get("sources") or _catalogue_sections(simulated=False)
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
    if sys.platform == "win32" and _DEVICES_OF_WINDOWS.fullmatch(source_id):
        raise InputError(f"{path}, {place}: Windows allows no such folder. Choose another id.")
    feed = feeds().get(str(section.get("kind", _implied_kind(source_id, section))))
    if feed is None:
        given = {"kind": _TABLE} | section
    else:
        given = {"kind": feed.kind, **feed.settings, **section}
        if "path" in section and "url" not in section:  # a copy of the feed's file
            given.pop("url", None)
    model = SourceSettings if feed and feed.reader else TableSettings
    return _validated(model, _with_preset(given), path, place)


def _with_preset(given: dict[str, Any]) -> dict[str, Any]:
    disease = str(given.get("disease", "")).lower()
    if disease not in diseases():
        return given
    return preset(disease, given.get("measure", "cases"), given) | given | {"disease": disease}


def _implied_kind(source_id: str, section: dict[str, Any]) -> str:
    """A section that names a file is a table, so that a new feed never takes over a user's id."""
    if "path" in section or "url" in section:
        return _TABLE
    return next((kind for kind, feed in feeds().items() if feed.id == source_id), source_id)


def _validated(model: type[_Model], values: dict[str, Any], path: Path, place: str) -> _Model:
    try:
        return model.model_validate(values, context={"folder": path.parent})
    except ValidationError as errors:
        error = errors.errors()[0]
    steps = [step for step in error["loc"] if step != "options"]
    key = " ".join(f"entry {step + 1}" if isinstance(step, int) else step for step in steps)
    where = ", ".join(part for part in (str(path), place, key) if part)
    if error["type"] == "missing":
        advice = "Add it"
        if key == "generation_time":
            advice += ', such as "gamma:2.6,1.5" (mean and sd in days)'
        raise InputError(f"{where}: this key is required. {advice}.")
    found = "" if isinstance(error["input"], dict) else f" Found {error['input']!r}."
    raise InputError(f"{where}: {error['msg'].removeprefix('Value error, ')}.{found}")
