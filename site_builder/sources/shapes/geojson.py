"""The features of a GeoJSON or TopoJSON file."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from site_builder.arrays import Floats
from site_builder.errors import SourceError


class _CoordinateError(ValueError):
    pass


@dataclass(frozen=True)
class Feature:
    properties: dict[str, Any]  # with the feature's own "id", unless a property has that name
    polygons: list[list[Floats]]  # each an outer ring and its holes, as rows of x and y
    layer: str = ""  # the collection that holds it in a TopoJSON file

    def text(self, name: str) -> str:
        value = self.properties.get(name)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return "" if value is None else str(value).strip()


def read_features(data: bytes, needs: Sequence[str] = ()) -> list[Feature]:
    """Return the features that have an area, each of which has the properties ``needs``."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise SourceError(f"expected GeoJSON, found no valid JSON ({error})") from None
    try:
        features = [feature for feature in _features(document) if feature.polygons]
    except _CoordinateError:
        raise SourceError("expected coordinates as numbers, found one that is not") from None
    except (AttributeError, LookupError, TypeError, ValueError):
        raise SourceError("expected a GeoJSON FeatureCollection, found other JSON") from None
    if not features:
        raise SourceError("expected features with polygons, found none")
    for name in needs:
        if not all(name in feature.properties for feature in features):
            raise SourceError(f"the property {name!r} is missing")
    return features


def _features(document: Any) -> Iterator[Feature]:
    if document["type"] == "Topology":
        arcs = _arcs(document)
        for name, layer in document["objects"].items():
            for member in layer.get("geometries", [layer]):
                yield Feature(_properties(member), _polygons(member, arcs), name)
    else:
        for member in [document] if document["type"] == "Feature" else document["features"]:
            yield Feature(_properties(member), _polygons(member.get("geometry") or {}, None))


def _properties(member: Any) -> dict[str, Any]:
    own_id = {"id": member["id"]} if "id" in member else {}
    return own_id | dict(member.get("properties") or {})


def _polygons(geometry: Any, arcs: list[Floats] | None) -> list[list[Floats]]:
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part, arcs)]
    if kind not in ("Polygon", "MultiPolygon"):
        return []
    nested = geometry["coordinates" if arcs is None else "arcs"]
    polygons = [
        [_points(ring) if arcs is None else _joined(ring, arcs) for ring in rings]
        for rings in ([nested] if kind == "Polygon" else nested)
    ]
    return [
        [ring for ring in rings if len(ring) >= 3]
        for rings in polygons
        if rings and len(rings[0]) >= 3
    ]


def _points(positions: Any) -> Floats:
    try:
        points = np.array([position[:2] for position in positions], dtype=np.float64)
    except ValueError:
        raise _CoordinateError from None
    if not np.isfinite(points).all():
        raise _CoordinateError
    return points.reshape(len(positions), 2)


def _arcs(topology: Any) -> list[Floats]:
    arcs = [_points(arc) for arc in topology["arcs"]]
    if transform := topology.get("transform"):  # quantised: steps on a grid
        return [arc.cumsum(axis=0) * transform["scale"] + transform["translate"] for arc in arcs]
    return arcs


def _joined(ring: list[int], arcs: list[Floats]) -> Floats:
    """A negative index is the complement of an arc's, and runs it backwards."""
    return np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring])
