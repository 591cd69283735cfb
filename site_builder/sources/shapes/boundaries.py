"""The shapes of a source's regions, in the coordinates of the file that they come from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress, groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from site_builder.arrays import Floats
from site_builder.errors import InputError, SourceError
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Source
from site_builder.sources.shapes.feature_matching import match_features, warn_of_missing
from site_builder.sources.shapes.gazetteer import small_country
from site_builder.sources.shapes.geojson import Feature, read_features

GERMAN_PROPERTIES = ("ARS", "GEN", "BEZ")  # of an official shape: its key, name and title
_SPECK = 0.05  # degrees
_AMONG = 5  # degrees; keeps Malta, Montana, out of the Mediterranean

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
        features, shapes = _land_in(data)
    except SourceError as error:
        raise InputError(f"{where}: {error}. Export the boundaries as GeoJSON.") from None
    key, ids = match_features(features, property, source, where)
    pieces = _without_other_layers(features, shapes, ids)
    pieces += _small_countries(pieces, source)
    boundaries = assemble(pieces, source, credit)
    warn_of_missing(source, boundaries.shapes, key, where)
    return boundaries


@lru_cache(maxsize=3)  # several feeds have one map
def _land_in(data: bytes) -> tuple[list[Feature], list[BaseGeometry]]:
    features = _without_waters(read_features(data))
    return features, _shapes(features)


def _without_other_layers(
    features: Sequence[Feature], shapes: Sequence[BaseGeometry], ids: Sequence[str | None]
) -> list[_Piece]:
    """A layer without regions is a backdrop, unless it shows the same land again."""
    used = {feature.layer for feature, region_id in zip(features, ids, strict=True) if region_id}
    layers = np.array([feature.layer for feature in features])
    unused = ~np.isin(layers, list(used))
    land = np.array(shapes, dtype=object)
    within = shapely.point_on_surface(land[[region_id is not None for region_id in ids]])
    repeats = shapely.STRtree(within).query(land[unused], "intersects")[0]
    kept = ~np.isin(layers, layers[unused][repeats])
    return list(compress(zip(ids, shapes, strict=True), kept))


def _small_countries(pieces: Sequence[_Piece], source: Source) -> list[_Piece]:
    """A speck for each country that coarse files lack, if it lies among the other regions."""
    drawn = {region_id for region_id, _ in pieces}
    land = [shape for region_id, shape in pieces if region_id]
    return [
        (region.id, point.buffer(_SPECK, quad_segs=1))
        for region in source.places
        if region.id not in drawn
        and not source.children[region.id]
        and (point := small_country(region.name))
        and shapely.dwithin(land, point, _AMONG).any()
    ]


def _without_waters(features: list[Feature]) -> list[Feature]:
    """Germany's official files list the land first, then repeat keys for sea and lakes."""
    if not all(name in feature.properties for feature in features for name in GERMAN_PROPERTIES):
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
    if np.ptp(np.concatenate(rings)[:, 0]) < 180:  # nearly all, and unwrapping them is slow
        return rings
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
