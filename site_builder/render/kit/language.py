"""One language of the site: its messages, numbers, dates and names of places."""

import datetime
import functools
import gettext
import io
import math
import re
import tomllib
import unicodedata
from typing import Any

from babel import Locale
from babel.dates import format_date
from babel.lists import format_list
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from site_builder.render.kit.assets import asset_folder
from site_builder.sources.model import Measure, Region, Source

_LOCALES = {"en": "en_GB", "de": "de", "it": "it"}
CODES = tuple(_LOCALES)
NO_VALUE = "–"
# Placeholders, code and tags match as a whole, so that a word within them is left alone.
_MARKUP_OR_WORD = re.compile(r"%\(\w+\)|\{\w+\}|<code>.*?</code>|<[^>]*>|\w+")


class Language:
    """Messages are written about "cases", and come out with the word for ``measure``.

    ``own_names`` is for a user's table, whose regions keep the names that it gives them.
    """

    def __init__(self, code: str, measure: Measure = "cases", own_names: bool = False) -> None:
        self.code = code
        self.measure = measure
        self._own_names = own_names
        self.locale = Locale.parse(_LOCALES[code])
        self.name = str(self.locale.get_language_name()).capitalize()
        self._translations = _catalogue(code)
        self.decimal = get_decimal_symbol(self.locale)
        self.thousands = get_group_symbol(self.locale)
        self._marks = str.maketrans({".": self.decimal, ",": self.thousands, "-": "−"})
        self._percent_sign = str(self.locale.percent_formats[None].suffix[0])
        self._dates: dict[tuple[datetime.date, str], str] = {}

    def of(self, source: Source) -> "Language":
        return language(self.code, source.measure, not source.built_in)

    def gettext(self, message: str) -> str:
        return _reworded(self.label(message), self.code, self.measure)

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        text = self._translations.ngettext(singular, plural, count)
        return _reworded(text, self.code, self.measure)

    def label(self, text: str) -> str:
        """A name or a credit: translated if it is one of ours, and otherwise left as written."""
        # The empty message would give the catalogue's header.
        return self._translations.gettext(text) if text else text

    def number(self, value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
        """Babel's own formatter is exact but slow, and a build formats a million numbers."""
        if value is None or not math.isfinite(value):
            return NO_VALUE
        return f"{value:{'+' if signed else ''}z,.{decimals}f}".translate(self._marks)

    def significant(self, value: float | None, digits: int = 2) -> str:
        """Round to ``digits`` significant digits, as in 0.035 and 12,000."""
        if not value or not math.isfinite(value):
            return self.number(value)
        decimals = digits - 1 - math.floor(math.log10(abs(value)))
        return self.number(round(value, decimals), max(decimals, 0))

    def percent(self, share: float | None, decimals: int = 0, *, signed: bool = False) -> str:
        text = self.number(None if share is None else 100 * share, decimals, signed=signed)
        return text if text == NO_VALUE else text + self._percent_sign

    def share(self, share: float) -> str:
        """A percentage that may be far below 1, to two significant digits."""
        return self.significant(100 * share) + self._percent_sign

    def incidence(self, value: float | None) -> str:
        if value and value < 0.05:  # some cases are not none
            return f"< {self.number(0.1, 1)}"
        return self.number(value, 1 if value and value < 100 else 0)

    def rounded(self, count: float) -> str:
        """A forecast count, without digits that it cannot vouch for."""
        return self.significant(count) if count >= 100 else self.number(count)

    def about(self, count: float) -> str:
        """A completed count, which is known better than a forecast one."""
        return self.significant(count, 3) if count >= 1000 else self.number(count)

    def date(self, day: datetime.date, style: str = "long") -> str:
        """``style`` is "long", "medium" or a CLDR pattern such as "MMMM y"."""
        if (day, style) not in self._dates:
            self._dates[day, style] = format_date(day, style, self.locale)
        return self._dates[day, style]

    def period(self, first: datetime.date, last: datetime.date) -> str:
        if first == last:
            return self.date(first, "medium")
        return f"{self.date(first, 'medium')} – {self.date(last, 'medium')}"

    def listing(self, items: list[str]) -> str:
        return format_list(items, locale=self.locale)

    def source_name(self, source: Source) -> str:
        return self.label(source.name) if source.built_in else source.name

    def region_name(self, region: Region) -> str:
        if not self._own_names:
            if names := locale_table("places").get(region.place or region.name):
                return str(names[self.code])
            country = region.country_code or (region.place or "").upper()
            if self.code != "en" and country in self.locale.territories:
                return str(self.locale.territories[country])
        # Only the names that we gave are ours to translate.
        ours = region.kind in ("world", "area") or bool(region.parts and not region.parent)
        return self.label(region.name) if ours else region.name


@functools.cache
def language(code: str, measure: Measure = "cases", own_names: bool = False) -> Language:
    return Language(code, measure, own_names)


@functools.cache
def locale_table(name: str) -> dict[Any, Any]:
    return tomllib.loads((asset_folder("locales") / f"{name}.toml").read_text("utf-8"))


@functools.cache
def _reworded(text: str, code: str, measure: Measure) -> str:
    if measure == "cases":
        return text
    words = locale_table("measures")[code][measure]
    words = words | {old.capitalize(): new.capitalize() for old, new in words.items()}
    return _MARKUP_OR_WORD.sub(lambda found: str(words.get(found[0], found[0])), text)


@functools.cache
def _catalogue(code: str) -> gettext.NullTranslations:
    """Compiled on loading, so that there is no binary file to fall out of date."""
    path = asset_folder("locales") / code / "LC_MESSAGES" / "messages.po"
    if not path.exists():
        return gettext.NullTranslations()
    compiled = io.BytesIO()
    with path.open("rb") as file:
        write_mo(compiled, read_po(file))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


def sort_key(name: str) -> str:
    """Puts Österreich among the Os."""
    return "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    ).casefold()
