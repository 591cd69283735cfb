"""What widely used boundary files leave out: the names behind codes, and the smallest countries."""

import shapely

# By FIPS code, from 0. A dash is a code that is not in use.
_US_STATES = """
    -  al ak -  az ar ca -  co ct de dc fl ga -  hi id il in ia
    ks ky la me md ma mi mn ms mo mt ne nv nh nj nm ny nc nd oh
    ok or pa -  ri sc sd tn tx ut vt va -  wa wv wi wy -  -  -
    as -  -  -  -  -  gu -  -  mp -  -  pr -  um -  -  -  vi
"""
_BY_FIPS = {str(code): f"us-{name}" for code, name in enumerate(_US_STATES.split()) if name != "-"}

_SMALL_COUNTRIES = {  # degrees east and north
    "andorra": (1.6, 42.5),
    "liechtenstein": (9.55, 47.15),
    "malta": (14.4, 35.9),
    "monaco": (7.4, 43.7),
    "san marino": (12.45, 43.95),
}


def us_state(fips: str) -> str | None:
    """The place, such as "us-ca" for "06" or "6"."""
    return _BY_FIPS.get(fips.lstrip("0"))


def small_country(name: str) -> shapely.Point | None:
    position = _SMALL_COUNTRIES.get(name.casefold())
    return shapely.Point(position) if position else None
