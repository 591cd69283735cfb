"""Shapes as compact SVG paths: projected, fitted to a frame and simplified together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from site_builder.arrays import Floats, Ints
from site_builder.render.kit.projection import Projection, choose_projection

# In the units of the viewBox, of which a screen's pixel covers two or three.
_LONGER_SIDE = 2000
_MARGIN = 10
_TOLERANCE = 1.5
_SMALLEST_AREA = 8  # of an island or a hole
_DOT = np.array([(0, -5), (5, 0), (0, 5), (-5, 0)])  # for a region too small to see
_SAME_POINT = 1e-3


@dataclass(frozen=True)
class Map:
    """For ``viewBox="0 0 width height"``. Holes show under either fill rule."""

    width: int
    height: int
    paths: dict[str, str]  # SVG path data by id
    backdrop: str = ""  # one path for all land without data


def draw_map(shapes: Mapping[str, BaseGeometry], backdrop: Iterable[BaseGeometry] = ()) -> Map:
    """Draw shapes that are in degrees or already projected.

    Shapes may overlap, as states and their districts do: a shared border stays shared. Antarctica
    gets no path on a map of the world.
    """
    original = {key: _rings(shape) for key, shape in shapes.items()}
    if not any(original.values()):
        return Map(0, 0, {})
    project = choose_projection([ring for rings in original.values() for ring in rings])
    drawn = {key: flat for key, rings in original.items() if (flat := _projected(rings, project))}
    points = np.concatenate([ring for rings in drawn.values() for ring in rings])
    low, high = points.min(axis=0), points.max(axis=0)
    around = [
        ring
        for shape in backdrop
        for ring in _projected(_rings(shape), project)
        if (ring.max(axis=0) > low).all() and (ring.min(axis=0) < high).all()
    ]
    scale = (_LONGER_SIDE - 2 * _MARGIN) / (high - low).max()
    fitted = [
        [(ring - (low[0], high[1])) * (scale, -scale) + _MARGIN for ring in rings]
        for rings in (*drawn.values(), around)
    ]
    *outlines, land = _simplified(fitted)
    paths = {
        key: _path(outline or [_dot(rings)])
        for key, outline, rings in zip(drawn, outlines, fitted, strict=False)
    }
    width, height = np.round((high - low) * scale).astype(int) + 2 * _MARGIN
    return Map(int(width), int(height), paths, _path(land))


def _rings(shape: BaseGeometry) -> list[Floats]:
    """Closed rings, with holes running against their outer ring."""
    parts = shapely.orient_polygons(shapely.get_parts(shape))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def _projected(rings: list[Floats], project: Projection) -> list[Floats]:
    return [flat for ring in rings if (flat := project(ring)) is not None]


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


def _area(ring: Floats | Ints) -> float:
    x, y = ring.T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))) / 2


def _dot(rings: Sequence[Floats]) -> Ints:
    return np.asarray(np.round(max(rings, key=_area).mean(axis=0)) + _DOT, dtype=np.int64)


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
