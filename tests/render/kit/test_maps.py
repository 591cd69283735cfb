import gzip
import re

import numpy as np
import pytest
import shapely
from shapely import box

from site_builder.render.kit.maps import Map, draw_map
from site_builder.sources.catalogue import read_feed, read_shapes
from site_builder.sources.fetch.download import Downloader


def rings_of(path):
    assert re.fullmatch(r"(m[-\d ]+z)+", path)
    pen = np.zeros(2)
    for command in path.split("z")[:-1]:
        points = pen + np.array(re.findall(r"-?\d+", command), int).reshape(-1, 2).cumsum(axis=0)
        pen = points[0]
        yield shapely.LinearRing(points)


def shape_of(path):
    rings = [shapely.Polygon(ring) for ring in rings_of(path)]
    return rings[0] if len(rings) == 1 else shapely.MultiPolygon(rings)


def drawn(**shapes):
    return {key: shape_of(path) for key, path in draw_map(shapes).paths.items()}


def test_projected_coordinates_are_only_scaled_with_north_up():
    shapes = drawn(south=box(5e5, 5e6, 6e5, 5.1e6), north=box(5e5, 5.1e6, 6e5, 5.2e6))
    assert shapes["north"].bounds == (10, 10, 1000, 1000)
    assert shapes["south"].bounds == (10, 1000, 1000, 1990)


@pytest.mark.parametrize("far", [{}, {"west": box(-110, 0, -100, 9), "east": box(130, 0, 140, 9)}])
def test_areas_are_true_on_local_and_world_maps(far):
    low, high = box(0, 0, 20, 20).segmentize(1), box(0, 50, 20, 70).segmentize(1)
    shapes = drawn(low=low, high=high, **far)
    sine = np.sin(np.radians([20, 50, 70]))
    true = (sine[2] - sine[1]) / sine[0]
    assert shapes["high"].area / shapes["low"].area == pytest.approx(true, rel=0.03)


def test_neighbours_across_the_antimeridian_stay_neighbours():
    shapes = drawn(west=box(178, -18, 180, -16), east=box(-180, -18, -178, -16))
    assert shapes["west"].touches(shapes["east"])
    assert shapes["west"].centroid.x < shapes["east"].centroid.x
    assert shapes["west"].area > 900**2


def test_the_world_leaves_out_antarctica():
    shapes = drawn(a=box(-170, 0, -30, 60), b=box(0, 0, 170, 60), ice=box(-180, -90, 180, -65))
    assert list(shapes) == ["a", "b"]


def test_a_simplified_border_leaves_no_gap_and_no_overlap():
    wiggle = np.random.default_rng(0).normal(0, 30, 3000).cumsum()
    border = list(zip(5e4 + wiggle, np.linspace(0, 1e5, 3000), strict=True))
    left = shapely.Polygon([(0, 0), *border, (0, 1e5)])
    right = shapely.Polygon([(1e5, 1e5), *border[::-1], (1e5, 0)])
    shapes = drawn(left=left, right=right, both=left | right)
    assert 20 < len(shapes["left"].exterior.coords) < 600
    assert (shapes["left"] & shapes["right"]).area == 0
    assert (shapes["left"] | shapes["right"]).equals(shapes["both"])


def test_a_hole_runs_against_its_ring_and_a_speck_stays_visible():
    ring = shapely.Polygon(box(0, 0, 9, 9).exterior, [box(3, 3, 6, 6).exterior])
    paths = draw_map({"ring": ring, "speck": box(4, 4, 4.0001, 4.0001)}).paths
    assert {ring.is_ccw for ring in rings_of(paths["ring"])} == {True, False}
    assert shape_of(paths["speck"]).area == 50


def test_the_backdrop_shows_what_is_in_view_and_leaves_the_frame_alone():
    shapes = {"a": box(0, 0, 1, 1), "b": box(2, 0, 3, 1)}
    plain = draw_map(shapes)
    backed = draw_map(shapes, [box(1, 0, 2, 1), box(50, 0, 51, 1), box(170, -9, 190, 9)])
    assert (backed.width, backed.height, backed.paths) == (plain.width, plain.height, plain.paths)
    assert len(list(rings_of(backed.backdrop))) == 1


def test_no_shapes_give_an_empty_map():
    assert draw_map({}) == Map(0, 0, {})


@pytest.mark.parametrize(
    ("kind", "count", "kilobytes", "some"),
    [
        ("rki", 417, 50, {"11000", "16063", "09"}),
        ("dpc", 132, 20, {"21", "22", "south"}),
        ("jhu", 172, 15, {"france", "norway", "kosovo", "namibia", "france-french-guiana"}),
    ],
)
def test_the_real_maps_are_complete_and_small(mirror, kind, count, kilobytes, some):
    downloader = Downloader(mirror=str(mirror))
    boundaries = read_shapes(kind, read_feed(kind, downloader), downloader)
    paths = draw_map(boundaries.shapes, boundaries.backdrop).paths
    assert len(paths) == count
    assert some <= paths.keys()
    assert len(gzip.compress("".join(paths.values()).encode())) < kilobytes * 1000
