"""The demo's invented island: its districts and their shapes, the same for every seed."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from site_builder.arrays import Floats

NAME = "Fictionia"
# West to east and north to south; the first district of each is its city.
REGIONS = {
    "Westering Wolds": (
        "Quillhaven, Amberwick, Bramblefold, Cinderby, Dapplemere, Elderfen, Fablestead, "
        "Gingerholt, Hazelmarch, Inkwater, Juniperley, Kettlewold, Lanternby, Mossgarth, "
        "Nutmeg Vale, Otterwhistle, Pebblethorpe, Quincecombe, Riddlebeck, Sorrelwick, "
        "Thimbleford, Umberlea"
    ),
    "Frostmark": (
        "Glimmerport, Aurorafell, Blizzardby, Drizzlecombe, Flurrydale, Hailwick, Mittenmoor, "
        "Rimeholt, Sleetby, Thawbridge"
    ),
    "Middlemost": (
        "Fableton, Anywhere Cross, Betwixt, Hithermoor, Elsewhere, Figmentham, Nethernook, "
        "Parableigh, Rumourford, Sagastead, Whimsyford, Yonderby"
    ),
    "Sundial Coast": (
        "Marigold Quay, Apricot Bay, Cicada Downs, Figwater, Lemonmere, Noonstead, Saffronsea, "
        "Siesta Sands, Zestwick"
    ),
    "Morrowland": (
        "Dawnhaven, Cockcrow, Dewfold, Earlybeck, Larkwhistle, Yawnminster, Speck Island"
    ),
}
# ISO 3166 leaves the codes XA to XZ to its users.
PLACES = {NAME: "xf"} | {region: f"xf-{region[:2].lower()}" for region in REGIONS}
_CAPITAL, _ISLET = "Fableton", "Speck Island"
_SEED = 11


@dataclass(frozen=True, eq=False)
class District:
    name: str
    region: str
    is_city: bool
    population: int
    shape: BaseGeometry  # on a plane, with north up


def slug(name: str) -> str:
    return name.lower().replace(" ", "-")


@cache
def districts() -> tuple[District, ...]:
    rng = np.random.default_rng(_SEED)
    names = {region: listed.split(", ") for region, listed in REGIONS.items()}
    sizes = [len(members) - (_ISLET in members) for members in names.values()]
    cells = _cells(_island(), sum(sizes), rng)
    shapes = [shape for group in _grouped(cells, sizes) for shape in group]
    shapes.append(shapely.Point(1.25, -0.62).buffer(0.055, quad_segs=4))
    ripples = rng.uniform(0, 2 * np.pi, (30, 2))
    places = [(name, region) for region, members in names.items() for name in members]
    made = []
    for (name, region), shape in zip(places, shapes, strict=True):
        is_city = name == names[region][0]
        typical = {_CAPITAL: 600_000, _ISLET: 3000}.get(name, 260_000 if is_city else 90_000)
        population = int(typical * rng.lognormal(0, 0.15 if is_city else 0.5))
        natural = shapely.transform(shape.segmentize(0.005), lambda xy: _rippled(xy, ripples))
        made.append(
            District(
                name, region, is_city, population, shapely.make_valid(natural, method="structure")
            )
        )
    return tuple(made)


def _island() -> BaseGeometry:
    angle = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    bays = np.sin(np.outer(angle, (3, 5, 8, 13)) + np.array([2.4, 2, 0, 1])) @ (
        0.17,
        0.13,
        0.08,
        0.05,
    )
    return shapely.Polygon((1 + bays[:, None]) * np.c_[1.05 * np.cos(angle), 0.95 * np.sin(angle)])


def _cells(island: BaseGeometry, count: int, rng: np.random.Generator) -> list[BaseGeometry]:
    """Voronoi cells, evened out by two rounds of Lloyd's algorithm."""
    seats = rng.uniform(-1.5, 1.5, (20 * count, 2))
    seats = seats[shapely.contains_xy(island, *seats.T)][:count]
    for _ in range(3):
        diagram = shapely.voronoi_polygons(shapely.MultiPoint(seats), extend_to=island)
        cells = shapely.intersection(shapely.get_parts(diagram), island)
        seats = shapely.get_coordinates(shapely.centroid(cells))
    return list(cells)


def _grouped(cells: list[BaseGeometry], sizes: list[int]) -> list[list[BaseGeometry]]:
    """Cut the regions off one by one, in the order of ``REGIONS``."""
    groups = []
    for size, (east, north) in zip(
        sizes, [(-1, 0), (0, 1), (-1, 0.3), (0, -1), (1, 0)], strict=True
    ):
        cells = sorted(cells, key=lambda cell: -east * cell.centroid.x - north * cell.centroid.y)
        groups.append(sorted(cells[:size], key=lambda cell: cell.area))
        cells = cells[size:]
    return groups


def _rippled(points: Floats, ripples: Floats) -> Floats:
    """Bend the plane at ever finer scales. Neighbours bend alike, so their borders still meet.

    Each wave moves points along its own crests, which can never fold the plane over itself.
    """
    for frequency, (angle, phase) in zip(np.geomspace(8, 170, len(ripples)), ripples, strict=True):
        across, along = (np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))
        wave = np.sin(frequency * points @ across + phase)
        points = points + 0.2 / frequency * np.outer(wave, along)
    return points
