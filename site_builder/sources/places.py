"""Countries and their states by their codes or names, as ISO 3166 codes in small letters."""

import re
from dataclasses import replace
from functools import cache

from site_builder.sources.model import Kind, Region
from site_builder.sources.table.headers import fold

_NOT_COUNTRIES = {"EU", "EZ", "UN", "QO", "XA", "XB", "ZZ"}
_OTHER_NAMES = {"czech republic": "cz", "slovak republic": "sk", "turkey": "tr", "uk": "gb"}
_US_TERRITORIES = {"us-as", "us-gu", "us-mp", "us-pr", "us-vi"}
_FIPS_ORDER = (
    "al ak - az ar ca - co ct de dc fl ga - hi id il in ia ks ky la me md ma mi mn ms mo mt ne nv "
    "nh nj nm ny nc nd oh ok or pa - ri sc sd tn tx ut vt va - wa wv wi wy"
)
_FIPS_ISLANDS = {"60": "as", "66": "gu", "69": "mp", "72": "pr", "74": "um", "78": "vi"}
# The national statistical offices' numbers, from 01 on. A dash is one that is not in use.
_NUMBERED = {"de": "sh hh ni hb nw he rp bw by sl be bb mv sn st th", "us": _FIPS_ORDER}


@cache
def countries() -> dict[str, str]:
    """English names by code."""
    from babel import Locale

    named = Locale("en").territories.items()
    return {c.lower(): name for c, name in named if c.isalpha() and c not in _NOT_COUNTRIES}


@cache
def _known(country: str | None) -> dict[str, str]:
    """Places by what a table may call them. Within the US, Georgia and DE are states."""
    known = _OTHER_NAMES | {code: code for code in countries()}
    known |= {fold(name): code for code, name in countries().items()}
    if country is None:
        return known
    import holidays

    known = {text: code for text, code in known.items() if code == country}
    if country.upper() in holidays.list_supported_countries():
        calendar = holidays.country_holidays(country.upper())
        states = {code: code for code in calendar.subdivisions if len(code) <= 3}
        for text, code in (states | calendar.subdivisions_aliases).items():
            known[fold(text)] = f"{country}-{code.lower()}"
    for number, code in _by_number(country).items():
        known[number] = known[number.zfill(2)] = f"{country}-{code}"
    if country == "us":
        known["72"] = "us-pr"
    return known


def _by_number(country: str) -> dict[str, str]:
    numbered = enumerate(_NUMBERED.get(country, "").split(), 1)
    return {str(number): code for number, code in numbered if code != "-"}


def us_state(fips: str) -> str | None:
    """The place, such as "us-ca" for "06" or "6"."""
    code = (_by_number("us") | _FIPS_ISLANDS).get(fips.lstrip("0"))
    return code and f"us-{code}"


def find_place(text: str, country: str | None = None) -> str | None:
    code = text.strip().lower()
    if re.fullmatch(r"[a-z]{2}-[a-z0-9]{1,3}", code) and code[:2] in countries():
        return code
    place = _known(country and country.lower()).get(fold(code))
    return f"us-{place}" if f"us-{place}" in _US_TERRITORIES else place


def is_place(code: str) -> bool:
    """Whether it is a code in small letters. States are checked where all of them are known."""
    country, dash, _ = code.partition("-")
    if not dash:
        return code in countries()
    if country in _NUMBERED:
        return code in _US_TERRITORIES or code in _known(country).values()
    return find_place(code) == code


def place_name(code: str) -> str | None:
    """A country's name in English, or a state's as its calendar of holidays has it."""
    country, _, state = code.upper().partition("-")
    if not state:
        return countries()[code]
    import holidays

    if country not in holidays.list_supported_countries():
        return None
    aliases = holidays.country_holidays(country).subdivisions_aliases
    return max((name for name in aliases if aliases[name] == state), key=len, default=None)


def placed(region: Region, place: str | None) -> Region:
    if place is None:
        return region
    kind: Kind = "state" if place[:3] in ("de-", "us-") else region.kind
    code = None
    if "-" not in place or place in _US_TERRITORIES:
        kind, code = "territory" if "-" in place else "country", place[-2:].upper()
    return replace(region, place=place, kind=kind, country_code=code)
