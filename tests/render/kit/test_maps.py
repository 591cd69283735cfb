import csv
import gzip
import re
from datetime import date

import numpy as np
import pytest
import shapely
from shapely import box

from site_builder.render.kit.maps.drawing import Map, draw_map
from site_builder.sources.catalogue import read_feed, read_shapes
from site_builder.sources.fetch.download import Downloader
from site_builder.sources.model import Region, Source
from site_builder.sources.shapes.boundaries import from_geojson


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


def mainland(west=0, south=40):
    """Sixteen regions of two degrees."""
    return {
        f"{x}-{y}": box(west + x, south + y, west + x + 2, south + y + 2)
        for x in range(0, 8, 2)
        for y in range(0, 8, 2)
    }


def frames_of(drawing):
    return [shapely.Polygon(ring) for ring in rings_of(drawing.frames)] if drawing.frames else []


def test_far_regions_get_insets_that_cover_nothing_and_keep_the_scale():
    far = {
        "west": box(-62, 16, -61, 17),
        "its neighbour": box(-60.5, 16, -60, 17),
        "antipode": box(179, -44, 180, -43) | box(-180, -44, -179, -43),
    }
    shapes = mainland() | far | {"overseas": shapely.union_all(list(far.values()))}
    drawing = draw_map(shapes | {"all": shapely.union_all(list(shapes.values()))})
    frames = frames_of(drawing)
    held = [{key for key in shapes if frame & shape_of(drawing.paths[key])} for frame in frames]
    assert sorted(held, key=len) == [
        {"antipode", "overseas"},
        {"west", "its neighbour", "overseas"},
    ]
    assert frames[0].disjoint(frames[1])
    assert all(box(0, 0, drawing.width, drawing.height).contains(frame) for frame in frames)
    assert drawing.areas["0-0"] == pytest.approx(draw_map(mainland()).areas["0-0"])
    assert max(drawing.width, drawing.height) < 2300
    assert drawing.areas["antipode"] > 100**2


@pytest.mark.parametrize("piece", [box(-54, 2, -52, 5), box(0, 51, 3, 53), box(-60, 60, -20, 80)])
def test_a_far_piece_of_a_region_is_left_out_however_large(piece):
    shapes = mainland()
    assert draw_map(shapes | {"0-0": shapes["0-0"] | piece}) == draw_map(shapes)


@pytest.mark.parametrize(
    "more",
    [
        {"island": box(9, 41, 10, 42)},
        {f"other half {key}": shape for key, shape in mainland(west=20).items()},
        {f"scattered {n}": box(30 + 12 * n, 0, 31 + 12 * n, 1) for n in range(9)},
    ],
)
def test_near_islands_equal_halves_and_scattered_regions_stay_in_place(more):
    drawing = draw_map(mainland() | more)
    assert not drawing.frames
    assert drawing.paths.keys() == (mainland() | more).keys()


def test_a_chain_of_islands_does_not_draw_far_land_in():
    chain = {f"island {n}": box(-2 - n / 2, 47, -1.7 - n / 2, 47.3) for n in range(20)}
    many = {f"{x} {y}": box(x, y, x + 1, y + 1) for x in range(8) for y in range(40, 48)}
    assert len(frames_of(draw_map(many | chain))) == 1


def test_projected_files_get_insets_too():
    shapes = mainland() | {"far": box(-40, 10, -39, 11)}
    drawing = draw_map({key: shapely.transform(shapes[key], lambda xy: xy * 1e5) for key in shapes})
    (frame,) = frames_of(drawing)
    assert frame.contains(shape_of(drawing.paths["far"]))


def test_the_backdrop_is_cut_to_the_map_and_clear_of_insets():
    drawing = draw_map(mainland() | {"far": box(-62, 16, -61, 17)}, [box(-20, 20, 0, 60)])
    land = shapely.symmetric_difference(*map(shapely.Polygon, rings_of(drawing.backdrop)))
    (frame,) = frames_of(drawing)
    assert box(0, 0, drawing.width, drawing.height).contains(land)
    assert not land.contains(frame.centroid)


def test_a_tiny_region_gets_a_marker_unless_most_are_tiny():
    specks = {f"speck {n}": box(n / 4, 44, n / 4 + 0.01, 44.01) for n in range(20)}
    drawing = draw_map(mainland() | specks)
    (path,) = drawing.marked([*mainland(), "speck 9"]).values()
    x, y, radius = map(int, re.match(r"M(\d+) (\d+)a(\d+)", path).groups())
    assert shape_of(drawing.paths["speck 9"]).distance(shapely.Point(x + radius, y)) < 2
    assert drawing.marked([*mainland(), *specks]) == {}


def from_mirror(mirror, pattern, key, regions):
    places = [
        Region(name, name, None, "region", date(2024, 1, 1), np.zeros(1), place=place)
        for name, place in regions
    ]
    source = Source("test", "", "", "live", tuple(places))
    boundaries = from_geojson(next(mirror.glob(pattern)).read_bytes(), key, source, "")
    return draw_map(boundaries.shapes, boundaries.backdrop)


def test_the_united_states_have_three_insets(mirror):
    names = next(mirror.glob("cdcepi/*/9246*/auxiliary-data/locations.csv")).read_text("utf-8")
    states = [
        (row["location_name"], f"us-{row['abbreviation'].lower()}")
        for row in csv.DictReader(names.splitlines())
        if row["location"] != "US"
    ]
    drawing = from_mirror(mirror, "vega/*/*/data/us-10m.json", "id", states)
    frames = shapely.union_all(frames_of(drawing))
    inside = {key for key, path in drawing.paths.items() if frames.intersects(shape_of(path))}
    assert (len(drawing.paths), drawing.backdrop) == (52, "")
    assert inside == {"Alaska", "Hawaii", "Puerto Rico"}
    assert max(drawing.areas, key=drawing.areas.get) == "Texas"
    assert "District of Columbia" in drawing.marked(list(drawing.paths))
    assert len("".join(drawing.paths.values())) < 20_000


@pytest.mark.parametrize("key", ["ADMIN", "SOVEREIGNT"])
def test_europe_is_framed_on_europe(mirror, key):
    counts = next(mirror.glob("EU-ECDC/*/main/data/activityFluTypeSubtype.csv")).read_text("utf-8")
    names = {row["countryname"] for row in csv.DictReader(counts.splitlines())} - {"EU/EEA"}
    pattern = "martynafford/*/*/110m/cultural/*.json"
    drawing = from_mirror(mirror, pattern, key, [(name, None) for name in sorted(names)])
    assert (drawing.paths.keys(), drawing.frames) == (names, "")
    pieces = [drawing.paths[name].count("z") for name in ("France", "Norway", "Denmark")]
    assert pieces == [2, 1, 2]  # with Corsica and Zealand
    assert drawing.marked(list(names)).keys() == {"Liechtenstein", "Luxembourg", "Malta"}
    assert 0 < len(drawing.backdrop) < 5000
