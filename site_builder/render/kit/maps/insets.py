"""Which land a map is framed on, which goes into insets, and where those stand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely.geometry.base import BaseGeometry

from site_builder.arrays import Bools, Floats, Ints
from site_builder.render.kit.maps.projection import in_degrees, true_distances

# Gaps are shares of the frame's longer side. Growth is that of the frame's area.
_TOUCHING = 0.005
_ADJOINING = 0.04  # across a strait
_NEAR = 0.1  # the Balearics and Sardinia are in place
_FAR = 0.3  # Iceland and Cyprus are nearer, and Puerto Rico is not
_SLIGHT_GROWTH = 1.15  # Lampedusa adds less to Italy, and Svalbard more to Europe
_PIECE_GROWTH = 1.3  # Greenland, as a piece of Denmark, is near Iceland but would add more
_GREAT_GROWTH = 1.6  # Alaska and the Canaries are not far, but they would add more

# Land with these shares of the mainland's area and regions is its other half, as in Malaysia.
_HALF_AREA, _HALF_REGIONS = 1 / 3, 1 / 5
_WORLD = 1.5  # radians: a frame as wide has no far-off parts
_MOST_INSETS = 8

# Islands share an inset within these shares of their way to the mainland, and of its size.
_SAME_WAY, _SAME_SIZE = 0.25, 0.45
_SPECK = 0.02  # of an inset's area; lesser islands that lie far out do not widen it

_GRID = 25  # steps between the places tried for an inset, in the map's units
# Weights against an inset's way off its bearing. A longer map is drawn smaller,
# while a broader one only takes more of the page.
_LENGTH_COST, _BREADTH_COST = 15, 4
_DETOUR_COSTS = (0.5, 1)  # sideways, and up or down: Hawaii stays south of the mainland


@dataclass(frozen=True)
class _Land:
    """Polygons on a plane, with the mass of touching land that each belongs to."""

    hulls: np.ndarray
    areas: Floats
    owners: Ints
    masses: Ints
    smallest: Bools  # of a region that is not made of others

    def frame(self, chosen: Bools) -> Floats:
        return np.asarray(shapely.total_bounds(self.hulls[chosen]))

    def gaps(self, chosen: Bools) -> Floats:
        """How far each polygon lies from the chosen ones."""
        gaps = np.zeros(chosen.size)
        tree = shapely.STRtree(self.hulls[chosen])
        (found, _), distances = tree.query_nearest(
            self.hulls[~chosen], return_distance=True, all_matches=False
        )
        gaps[np.flatnonzero(~chosen)[found]] = distances
        return gaps

    def absent(self, chosen: Bools) -> Bools:
        """The polygons of regions that have none among the chosen."""
        return self.smallest & ~np.isin(self.owners, self.owners[chosen])

    def regions(self, chosen: Bools) -> int:
        return np.unique(self.owners[chosen & self.smallest]).size

    def largest(self, chosen: Bools) -> Bools:
        """Of the chosen polygons, each region's largest."""
        order = np.flatnonzero(chosen)[np.argsort(-self.areas[chosen], kind="stable")]
        first = order[np.unique(self.owners[order], return_index=True)[1]]
        return np.isin(np.arange(chosen.size), first)


def panels(shapes: Mapping[str, BaseGeometry]) -> list[dict[str, BaseGeometry]]:
    """The land of the main map, then that of each inset. Far-off pieces of a region are in none."""
    whole = np.array(list(shapes.values()), dtype=object)
    parts, owners = shapely.get_parts(whole, return_index=True)
    on_globe = in_degrees(shapely.get_coordinates(parts))
    flat = shapely.transform(parts, true_distances(parts)) if on_globe else parts
    hulls = shapely.convex_hull(flat)
    size = np.sqrt(shapely.area(flat).sum())
    masses = clusters(hulls, _TOUCHING * size)
    land = _Land(hulls, shapely.area(flat), owners, masses, ~_are_joined(whole)[owners])

    main = _mainland(land)
    insets = _far_regions(land, main)
    is_world = on_globe and _longer_side(land.frame(main)) > _WORLD
    is_scattered = len(insets) > _MOST_INSETS or 2 * land.regions(main) < land.regions(masses >= 0)
    if is_world or is_scattered:
        return [dict(shapes)]
    return [
        {
            key: shapely.MultiPolygon(parts[own].tolist())
            for index, key in enumerate(shapes)
            if (own := chosen & (owners == index)).any()
        }
        for chosen in (main, *insets)
    ]


def clusters(shapes: np.ndarray, within: float | Floats) -> Ints:
    """A number for each shape, shared by those that a chain of short gaps links."""
    links = shapely.STRtree(shapes).query(shapes, "dwithin", distance=within)
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(len(shapes),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _are_joined(shapes: np.ndarray) -> Bools:
    """Which shapes are mostly covered by smaller ones, as a state is by its districts."""
    areas = shapely.area(shapes)
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, "intersects")
    smaller = areas[inner] < areas[outer]
    return np.asarray(np.bincount(outer, areas[inner] * smaller, len(shapes)) > areas / 2)


def _longer_side(frame: Floats) -> float:
    return float((frame[2:] - frame[:2]).max())


def _mainland(land: _Land) -> Bools:
    """The mass with most regions, and all that belongs in one frame with it."""
    pairs = np.unique(np.column_stack([land.masses, land.owners])[land.smallest], axis=0)
    areas = np.bincount(land.masses, land.areas * land.smallest)
    regions = np.bincount(pairs[:, 0], minlength=areas.size)
    main = land.masses == np.lexsort([areas, regions])[-1]
    while True:
        main = _grown(land, main, land.masses >= 0)
        halves = [
            group
            for group in _far_regions(land, main)
            if land.areas[group & land.smallest].sum()
            >= _HALF_AREA * land.areas[main & land.smallest].sum()
            and land.regions(group) > _HALF_REGIONS * land.regions(main)
        ]
        if not halves:
            return np.asarray(main)
        main = np.any([main, *halves], axis=0)


def _grown(land: _Land, chosen: Bools, allowed: Bools) -> Bools:
    """Take in land that is near, or that costs the map little of its scale."""
    start = land.frame(chosen)
    while (rest := allowed & ~chosen).any():
        frame = land.frame(chosen)
        side = _longer_side(frame)
        gap = land.gaps(chosen)[rest] / side
        # Adjoining land is judged together, or an island off Alaska would draw in all the rest.
        groups = clusters(land.hulls[rest], _ADJOINING * side)
        bounds = np.array(
            [shapely.total_bounds(land.hulls[rest][groups == n]) for n in range(groups.max() + 1)]
        )[groups]
        from_start, from_now = _growth(start, bounds), _growth(frame, bounds)
        is_region = land.largest(land.absent(chosen))[rest]
        fits = (from_now <= 1) | (gap < _ADJOINING) | (from_start < _SLIGHT_GROWTH)
        fits |= (gap < _NEAR) & (is_region | (from_now < _PIECE_GROWTH))
        fits |= is_region & (gap < _FAR) & (from_start < _GREAT_GROWTH)
        if not fits.any():
            break
        chosen = chosen | rest & np.isin(
            land.masses, land.masses[rest][np.isin(groups, groups[fits])]
        )
    return chosen


def _growth(frame: Floats, bounds: Floats) -> Floats:
    sides = np.maximum(bounds[:, 2:], frame[2:]) - np.minimum(bounds[:, :2], frame[:2])
    return np.asarray(sides.prod(axis=1) / (frame[2:] - frame[:2]).prod())


def _far_regions(land: _Land, main: Bools) -> list[Bools]:
    """The regions that the main map lacks, in groups of neighbours."""
    absent = land.absent(main)
    homes = land.largest(absent)
    if not homes.any():
        return []
    reach = np.minimum(_SAME_WAY * land.gaps(main), _SAME_SIZE * _longer_side(land.frame(main)))
    numbers = clusters(land.hulls[homes], reach[homes])
    groups, free = [], ~main
    for number in np.unique(numbers):
        own = np.isin(land.owners, land.owners[homes][numbers == number])
        large = land.areas >= _SPECK * land.areas[own].sum()
        allowed = np.isin(land.masses, land.masses[own]) & free
        core = np.isin(land.masses, land.masses[own & (homes | large)]) & free
        if core.any():
            groups.append(_grown(land, core, allowed))
            free = free & ~groups[-1]
    return groups


def place_insets(
    land: Sequence[BaseGeometry], sizes: Sequence[Floats], bearings: Sequence[Floats], space: float
) -> list[Floats]:
    """The first corner of each inset: over the sea, if possible within the frame of ``land``, and
    on the side where its regions lie.
    """
    taken, corners = list(land), {}
    for index in np.argsort([-size.prod() for size in sizes], kind="stable"):
        size, frame = sizes[index], shapely.total_bounds(taken)
        low, high = frame[:2], frame[2:]
        first, last = low - size - 2 * space, high + 2 * space
        axes = [
            np.append(np.arange(first[axis], last[axis], _GRID), [last[axis], *flush])
            for axis, flush in enumerate(zip(low, high - size, strict=True))
        ]
        tried = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        boxes = shapely.box(*(tried - space).T, *(tried + size + space).T)
        blocked = shapely.STRtree(boxes).query(taken, "intersects")[1]
        tried = np.delete(tried, blocked, axis=0)
        sides = np.maximum(tried + size, high) - np.minimum(tried, low)
        growth = _LENGTH_COST * sides.max(axis=1) + _BREADTH_COST * sides.min(axis=1)
        # Readers look for insets below the map, so none is drawn upwards.
        towards = (low + high) / 2 + bearings[index].clip((-1, 0)) * (high - low).max()
        detour = np.hypot(*((tried + size / 2 - towards) * _DETOUR_COSTS).T)
        corners[index] = tried[np.argmin(growth + detour)]
        taken.append(shapely.box(*corners[index], *(corners[index] + size)))
    return [corners[index] for index in sorted(corners)]
