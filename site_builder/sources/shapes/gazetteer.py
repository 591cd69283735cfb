"""The smallest countries, which widely used boundary files leave out."""

import shapely

_SMALL_COUNTRIES = {  # degrees east and north
    "andorra": (1.6, 42.5),
    "liechtenstein": (9.55, 47.15),
    "malta": (14.4, 35.9),
    "monaco": (7.4, 43.7),
    "san marino": (12.45, 43.95),
}


def small_country(name: str) -> shapely.Point | None:
    position = _SMALL_COUNTRIES.get(name.casefold())
    return shapely.Point(position) if position else None
