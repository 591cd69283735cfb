"""The shapes of a source's regions, in the coordinates of the file that they come from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from site_builder.arrays import Floats
from site_builder.errors import InputError, SourceError
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source
from site_builder.sources.shapes.feature_matching import match_features
from site_builder.sources.shapes.geojson import Feature, read_features

_GERMAN_PROPERTIES = ("ARS", "GEN", "BEZ")

_Piece = tuple[str | None, BaseGeometry]  # a region's id, if it has one, and part of its shape


@dataclass(frozen=True, eq=False)
class Boundaries:
    shapes: dict[str, BaseGeometry]  # by region id; not every region has one
    credit: str
    backdrop: tuple[BaseGeometry, ...] = ()  # land without data


def fetch_shapes(
    url: str, needs: Sequence[str], downloader: Downloader
) -> list[tuple[Feature, BaseGeometry]]:
    """The features at a pinned address, where a last good copy is as good as a new one."""
    features = downloader.fetch(url, lambda data: read_features(data, needs), rows=len).value
    return list(zip(features, _shapes(features), strict=True))


def from_geojson(
    data: bytes, property: str | None, source: Source, where: str, credit: str = ""
) -> Boundaries:
    """Match a user's features to regions by ``property``, else by the one that fits best."""
    try:
        features = _without_waters(read_features(data))
    except SourceError as error:
        raise InputError(f"{where}: {error}. Export the boundaries as GeoJSON.") from None
    ids = match_features(features, property, source, where)
    return assemble(zip(ids, _shapes(features), strict=True), source, credit)


def _without_waters(features: list[Feature]) -> list[Feature]:
    """Germany's official files list the land first, then repeat keys for sea and lakes."""
    if not all(name in feature.properties for feature in features for name in _GERMAN_PROPERTIES):
        return features
    land: dict[str, list[Feature]] = {}
    for key, run in groupby(features, lambda feature: feature.text("ARS")):
        land.setdefault(key, list(run))
    return [feature for run in land.values() for feature in run]


def _shapes(features: Sequence[Feature]) -> list[BaseGeometry]:
    in_degrees = all(
        (np.abs(rings[0]) <= (360.01, 90.01)).all() for each in features for rings in each.polygons
    )
    shapes = []
    for feature in features:
        polygons = map(_unwrapped, feature.polygons) if in_degrees else feature.polygons
        shape: BaseGeometry = shapely.MultiPolygon([(rings[0], rings[1:]) for rings in polygons])
        if not shape.is_valid:
            shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        shapes.append(shape)
    return shapes


def _unwrapped(rings: list[Floats]) -> list[Floats]:
    """Let a polygon that jumps from 179 to -179 degrees run on to 181."""
    moved = []
    for ring in rings:
        east = np.unwrap(ring[:, 0], period=360)
        if abs(east[-1] - east[0]) > 180:  # it goes round a pole
            return rings
        east -= 360 * np.round((east[0] - rings[0][0, 0]) / 360)
        moved.append(np.column_stack([east, ring[:, 1]]))
    return moved


def assemble(pieces: Iterable[_Piece], source: Source, credit: str) -> Boundaries:
    """Join each region's pieces. One without any gets the shapes of the regions within it, so
    that their borders coincide on the map.
    """
    own: defaultdict[str, list[BaseGeometry]] = defaultdict(list)
    backdrop = []
    for region_id, piece in pieces:
        if piece.is_empty:
            continue
        if region_id is not None and region_id in source.children:
            own[region_id].append(piece)
        else:
            backdrop.append(piece)
    shapes: dict[str, BaseGeometry] = {}
    for region in reversed(source.places):
        within = [shapes[child.id] for child in source.children[region.id] if child.id in shapes]
        if parts := own[region.id] or within:
            shapes[region.id] = parts[0] if len(parts) == 1 else shapely.union_all(parts)
    return Boundaries(dict(reversed(shapes.items())), credit, tuple(backdrop))
