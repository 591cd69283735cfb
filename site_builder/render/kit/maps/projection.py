"""Equal-area projections, chosen to fit the land that is drawn."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import shapely

from site_builder.arrays import Floats

# Takes one ring, as rows of x and y. It returns None for land that the map leaves out.
Projection = Callable[[Floats], Floats | None]

_WIDEST_LOCAL_MAP = 180  # degrees of longitude
_NARROWEST_OCEAN = 60  # a smaller gap in longitude does not move the map's edge away from 180
_ANTARCTIC = -60


def in_degrees(points: Floats) -> bool:
    """Coordinates that cannot be degrees are projected already."""
    return bool((np.abs(points) <= (540, 90.01)).all())


def true_distances(polygons: np.ndarray) -> Callable[[Floats], Floats]:
    """The azimuthal equidistant projection, in radians, around the middle of the polygons."""
    centres = np.radians(shapely.get_coordinates(shapely.centroid(polygons)))
    weights = np.sqrt(shapely.area(polygons) * np.cos(centres[:, 1]))  # lest one giant decide
    level = weights @ (np.cos(centres[:, 1]) * np.exp(1j * centres[:, 0]))
    meridian, parallel = np.angle(level), np.arctan2(weights @ np.sin(centres[:, 1]), abs(level))

    def project(points: Floats) -> Floats:
        flat, nearness = _seen_from_above(points, np.degrees([meridian, parallel]).tolist())
        return np.asarray(flat / np.sinc(np.arccos(nearness.clip(-0.9999, 1)) / np.pi)[:, None])

    return project


def choose_projection(rings: Sequence[Floats]) -> Projection:
    points = np.concatenate(rings)
    if not in_degrees(points):
        return unprojected
    middle, width = _longitudes(rings)
    south, north = points[:, 1].min(), points[:, 1].max()
    if width <= _WIDEST_LOCAL_MAP or north < _ANTARCTIC:
        return partial(_azimuthal, centre=(middle, (south + north) / 2))
    return partial(_equal_earth, meridian=middle if 360 - width >= _NARROWEST_OCEAN else 0)


def unprojected(ring: Floats) -> Floats:
    return ring


def _longitudes(rings: Sequence[Floats]) -> tuple[float, float]:
    """The middle and the width of the narrowest band of longitude that holds every ring."""
    west = np.array([ring[:, 0].min() for ring in rings]) % 360
    order = west.argsort()
    west, east = west[order], (west + [np.ptp(ring[:, 0]) for ring in rings])[order]
    reached = np.maximum(np.maximum.accumulate(east), east.max() - 360)
    gaps = np.append(west[1:], west[0] + 360) - reached
    widest = gaps.argmax()
    return reached[widest] + gaps[widest] / 2 - 180, 360 - gaps[widest]


def _seen_from_above(ring: Floats, centre: Sequence[float]) -> tuple[Floats, Floats]:
    """The points on a globe that faces the viewer, and the cosines of their way to its centre."""
    east, north = np.radians(ring[:, 0] - centre[0]), np.radians(ring[:, 1])
    sine, cosine = np.sin(np.radians(centre[1])), np.cos(np.radians(centre[1]))
    nearness = sine * np.sin(north) + cosine * np.cos(north) * np.cos(east)
    x = np.cos(north) * np.sin(east)
    y = cosine * np.sin(north) - sine * np.cos(north) * np.cos(east)
    return np.column_stack([x, y]), nearness


def _azimuthal(ring: Floats, centre: tuple[float, float]) -> Floats | None:
    """Lambert's azimuthal equal-area projection."""
    flat, nearness = _seen_from_above(ring, centre)
    if nearness.min() < -0.9:  # the far side of the globe is smeared around the map's rim
        return None
    return np.asarray(flat * np.sqrt(2 / (1 + nearness))[:, None])


def _equal_earth(ring: Floats, meridian: float) -> Floats | None:
    """Šavrič, Patterson and Jenny (2018), without Antarctica."""
    if ring[:, 1].max() < _ANTARCTIC:
        return None
    east = ring[:, 0] - meridian
    east = np.radians(east - 360 * np.round(east.mean() / 360))
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(ring[:, 1])))
    y = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    return np.column_stack([2 / np.sqrt(3) * east * np.cos(theta) / y.deriv()(theta), y(theta)])
