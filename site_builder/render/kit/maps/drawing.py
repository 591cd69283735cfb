"""Shapes as compact SVG paths: projected, fitted to a frame and simplified together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from site_builder.arrays import Floats, Ints
from site_builder.render.kit.maps.insets import clusters, panels, place_insets
from site_builder.render.kit.maps.projection import (
    Projection,
    choose_projection,
    in_degrees,
    unprojected,
)

# In the units of the viewBox, of which a screen's pixel covers two or three.
_LONGER_SIDE = 2000
_MARGIN = 10
_TOLERANCE = 1.5
_SMALLEST_AREA = 8  # of an island or a hole
_DOT = np.array([(0, -5), (5, 0), (0, 5), (-5, 0)])  # for a region too small to see
_SAME_POINT = 1e-3
_INSET_SIDES = (200, 500)  # the least and the most; between them an inset has the map's scale
_INSET_PADDING = 20
_INSET_SPACE = 15
_MARKER_RADIUS = 26  # 9 pixels across on a phone
_MARKER_AREA = np.pi * _MARKER_RADIUS**2
_TOO_SMALL = 0.6 * _MARKER_AREA  # Delaware and Luxembourg are smaller, Connecticut is not
_ROOM_FOR_MARKERS = 3.5 * _MARKER_AREA  # of the median region; Italy's provinces have less
_OFFSHORE = 100  # Greenland is further from Iceland, and Africa nearer to Europe

_Rings = dict[str, list[Floats]]


@dataclass(frozen=True)
class Map:
    """For ``viewBox="0 0 width height"``. Holes show under either fill rule."""

    width: int
    height: int
    paths: dict[str, str]  # SVG path data by id
    backdrop: str = ""  # one path for all land without data
    frames: str = ""  # one path for the boxes around insets
    areas: dict[str, float] = field(default_factory=dict)  # as drawn
    markers: dict[str, str] = field(default_factory=dict)  # for regions too small to tap

    def marked(self, shown: Sequence[str]) -> dict[str, str]:
        """Paths to draw last, in place of the smallest regions' own.

        There are none if most regions are small, as markers would hide their neighbours.
        """
        if not shown or np.median([self.areas[key] for key in shown]) < _ROOM_FOR_MARKERS:
            return {}
        return {key: self.markers[key] for key in shown if key in self.markers}


def draw_map(shapes: Mapping[str, BaseGeometry], backdrop: Iterable[BaseGeometry] = ()) -> Map:
    """Draw shapes that are in degrees or already projected.

    Shapes may overlap, as states and their districts do: a shared border stays shared. Antarctica
    gets no path on a map of the world.
    """
    shapes = {key: shape for key, shape in shapes.items() if not shape.is_empty}
    if not shapes:
        return Map(0, 0, {})
    on_globe = in_degrees(shapely.get_coordinates(list(shapes.values())))
    main, *far = panels(shapes)
    project = _projection(main, on_globe)
    drawn = _flattened(main, project)
    low, high = _bounds(drawn)
    scale = (_LONGER_SIDE - 2 * _MARGIN) / (high - low).max()
    drawn = _moved(drawn, scale, -low * scale)
    insets = [_inset(panel, on_globe, scale) for panel in far]
    sizes = [_bounds(inset)[1] + _INSET_PADDING for inset in insets]
    bearings = [_bearing(main, panel, on_globe) for panel in far]
    corners = place_insets(_polygons(drawn) if far else [], sizes, bearings, _INSET_SPACE)
    for inset, corner in zip(insets, corners, strict=True):
        for key, rings in _moved(inset, 1, corner).items():
            drawn.setdefault(key, []).extend(rings)
    boxes = np.array([(corner, corner + size) for corner, size in zip(corners, sizes, strict=True)])
    extent = np.concatenate([_bounds(drawn), *boxes])
    shift = _MARGIN - extent.min(axis=0)
    size = np.round(np.ptp(extent, axis=0)) + 2 * _MARGIN
    around = _flattened({str(n): shape for n, shape in enumerate(backdrop)}, project)
    return _traced(
        _moved(drawn, 1, shift),
        _moved(around, scale, shift - low * scale),
        [shapely.box(*np.round(box + shift).ravel()) for box in boxes],
        size,
    )


def _traced(drawn: _Rings, around: _Rings, frames: Sequence[BaseGeometry], size: Floats) -> Map:
    *outlines, land = _simplified([*drawn.values(), _in_view(around, drawn, frames, size)])
    paths, areas, markers = {}, {}, {}
    for (key, rings), outline in zip(drawn.items(), outlines, strict=True):
        paths[key] = _path(outline or [_dot(rings)])
        areas[key] = abs(sum(map(_signed_area, rings)))
        if areas[key] < _TOO_SMALL:
            markers[key] = _marker(rings, outline, size)
    boxes = _path(shapely.get_coordinates(frame).astype(np.int64) for frame in frames)
    return Map(int(size[0]), int(size[1]), paths, _path(land), boxes, areas, markers)


def _projection(shapes: Mapping[str, BaseGeometry], on_globe: bool) -> Projection:
    rings = [ring for shape in shapes.values() for ring in _rings(shape)]
    return choose_projection(rings) if on_globe else unprojected


def _flattened(shapes: Mapping[str, BaseGeometry], project: Projection) -> _Rings:
    """Projected, with y running down the page."""
    flat = {key: [project(ring) for ring in _rings(shape)] for key, shape in shapes.items()}
    kept = {key: [ring * (1, -1) for ring in flat[key] if ring is not None] for key in flat}
    return {key: rings for key, rings in kept.items() if rings}


def _bounds(shapes: _Rings) -> Floats:
    points = np.concatenate([ring for rings in shapes.values() for ring in rings])
    return np.array([points.min(axis=0), points.max(axis=0)])


def _moved(shapes: _Rings, scale: float, shift: Floats) -> _Rings:
    return {key: [ring * scale + shift for ring in rings] for key, rings in shapes.items()}


def _polygons(shapes: _Rings) -> list[BaseGeometry]:
    return [shapely.Polygon(ring) for rings in shapes.values() for ring in rings]


def _inset(shapes: Mapping[str, BaseGeometry], on_globe: bool, map_scale: float) -> _Rings:
    """With a projection of its own, so that north is up."""
    flat = _flattened(shapes, _projection(shapes, on_globe))
    low, high = _bounds(flat)
    side = (high - low).max()
    scale = np.clip(side * map_scale, *_INSET_SIDES) / side
    return _moved(flat, scale, _INSET_PADDING - low * scale)


def _bearing(
    main: Mapping[str, BaseGeometry], far: Mapping[str, BaseGeometry], on_globe: bool
) -> Floats:
    """The direction on the page from the main map to an inset's land."""
    here, there = (max(each.values(), key=shapely.area).point_on_surface() for each in (main, far))
    east, north = there.x - here.x, there.y - here.y
    angle = np.arctan2(north, (east + 180) % 360 - 180 if on_globe else east)
    return np.array([np.cos(angle), -np.sin(angle)])


def _in_view(
    around: _Rings, drawn: _Rings, frames: Sequence[BaseGeometry], size: Floats
) -> list[Floats]:
    """Land without data, cut to the map, and without the tips of land beyond the sea."""
    view = shapely.box(0, 0, *size)
    land = np.array([_filled(rings) for rings in around.values()], dtype=object)
    land = shapely.get_parts(land)
    land = land[shapely.intersects(land, view)]
    if not land.size:
        return []
    masses = clusters(land, _TOLERANCE)
    seen = np.bincount(masses, shapely.area(shapely.intersection(land, view)))
    near = shapely.STRtree(land).query(_polygons(drawn), "dwithin", distance=_OFFSHORE)[1]
    kept = (
        np.isin(masses, masses[near]) | (2 * seen > np.bincount(masses, shapely.area(land)))[masses]
    )
    clear = view.difference(shapely.union_all(frames)) if frames else view
    cut = shapely.get_parts(shapely.intersection(land[kept], clear))
    return [ring for part in cut[shapely.area(cut) > 0] for ring in _rings(part)]


def _filled(rings: Sequence[Floats]) -> BaseGeometry:
    """The area within rings, of which the first is an outer one."""
    polygons: list[list[Floats]] = []
    for ring in rings:
        if polygons and _signed_area(ring) * _signed_area(rings[0]) < 0:
            polygons[-1].append(ring)
        else:
            polygons.append([ring])
    shape = shapely.MultiPolygon([(outer, holes) for outer, *holes in polygons])
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _rings(shape: BaseGeometry) -> list[Floats]:
    """Closed rings, with holes running against their outer ring."""
    parts = shapely.orient_polygons(shapely.get_parts(shape))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def _simplified(shapes: Sequence[Sequence[Floats]]) -> list[list[Ints]]:
    """Simplify each border once, between the points where three meet, so no gaps open up."""
    # As complex numbers, points can be sorted and looked up whole.
    snapped = [
        [np.round(ring / _SAME_POINT) @ (1, 1j) for ring in rings if _area(ring) >= _SMALLEST_AREA]
        for rings in shapes
    ]
    kept = _corners([ring for rings in snapped for ring in rings])
    simplified = []
    for rings in snapped:
        corners = [ring[[point in kept for point in ring.tolist()]] for ring in rings]
        whole = [np.round(_as_rows(ring) * _SAME_POINT).astype(np.int64) for ring in corners]
        simplified.append([ring for ring in whole if _area(ring) > 0])
    return simplified


def _corners(rings: Sequence[np.ndarray]) -> set[complex]:
    if not rings:
        return set()
    edges = np.sort(np.concatenate([np.column_stack([ring[:-1], ring[1:]]) for ring in rings]))
    edges = np.unique(_as_rows(edges[edges[:, 0] != edges[:, 1]]).reshape(-1, 4), axis=0)
    borders = shapely.line_merge(shapely.multilinestrings(edges.reshape(-1, 2, 2)))
    simple = shapely.simplify(borders, _TOLERANCE / _SAME_POINT, preserve_topology=True)
    return set((shapely.get_coordinates(simple) @ (1, 1j)).tolist())


def _as_rows(points: np.ndarray) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def _signed_area(ring: Floats | Ints) -> float:
    x, y = ring.T
    return float(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def _area(ring: Floats | Ints) -> float:
    return abs(_signed_area(ring))


def _dot(rings: Sequence[Floats]) -> Ints:
    return np.asarray(np.round(max(rings, key=_area).mean(axis=0)) + _DOT, dtype=np.int64)


def _marker(rings: Sequence[Floats], outline: Sequence[Ints], size: Floats) -> str:
    """A circle on the region's largest piece, and the pieces that lie beyond it."""
    radius, largest = _MARKER_RADIUS, max(rings, key=_area)
    middle = (largest.min(axis=0) + largest.max(axis=0)) / 2
    x, y = np.clip(middle, radius + 2, size - radius - 2).round().astype(int)
    beyond = [ring for ring in outline if np.hypot(*(ring - (x, y)).T).min() > radius]
    arc = f"a{radius} {radius} 0 1 0"
    return f"{_path(beyond)}M{x - radius} {y}{arc} {2 * radius} 0{arc} {-2 * radius} 0z"


def _path(rings: Iterable[Ints]) -> str:
    """Each point relative to the last. After a move, further pairs are lines, and z closes."""
    commands, pen = [], np.zeros(2, np.int64)
    for ring in rings:
        if (ring[0] == ring[-1]).all():
            ring = ring[:-1]
        steps = np.diff(ring, axis=0)
        numbers = [*(ring[0] - pen).tolist(), *steps[steps.any(axis=1)].ravel().tolist()]
        commands.append(f"m{' '.join(map(str, numbers))}z".replace(" -", "-"))
        pen = ring[0]
    return "".join(commands)
