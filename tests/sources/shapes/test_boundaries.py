import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import shapely

from site_builder.errors import InputError, SourceError
from site_builder.sources.catalogue import feeds, read_feed, read_shapes
from site_builder.sources.model import Region, Source
from site_builder.sources.publishers import demo
from site_builder.sources.shapes.boundaries import from_geojson

RKI = feeds()["rki"].files


def source_of(*places):
    regions = [Region(*place, "region", date(2024, 1, 1), np.zeros(1)) for place in places]
    return Source("test", "", "", "live", tuple(regions))


SOURCE = source_of(("all", "All", None), ("01", "Thüringen", "all"), ("02", "Forlì-Cesena", "all"))


def collection(*properties, shapes=None):
    shapes = shapes or [shapely.box(n, 0, n + 1, 1) for n in range(len(properties))]
    features = [
        {"type": "Feature", "properties": each, "geometry": shape.__geo_interface__}
        for each, shape in zip(properties, shapes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def areas(boundaries):
    return {key: shape.area for key, shape in boundaries.shapes.items()}


@pytest.mark.parametrize("key", ["label", None])
@pytest.mark.parametrize(
    "labels",
    [("01", "02"), (1, 2.0), ("THUERINGEN", "forli cesena"), ("Thuringen ", "Forlì-Cesena")],
)
def test_features_match_by_id_or_name_and_parents_are_joined(labels, key):
    data = collection(*({"kind": "x", "label": label} for label in (*labels, "Abroad")))
    boundaries = from_geojson(data, key, SOURCE, "shapes.json")
    assert areas(boundaries) == {"all": 2, "01": 1, "02": 1}
    assert boundaries.shapes["02"].bounds == (1, 0, 2, 1)
    assert len(boundaries.backdrop) == 1


def test_a_shared_name_is_not_guessed(capsys):
    source = source_of(("a", "Newport", None), ("b", "Newport", None), ("c", "Bath", None))
    data = collection({"name": "Newport"}, {"name": "Bath"}, {"name": "Bath"})
    assert areas(from_geojson(data, "name", source, "shapes.json")) == {"c": 2}
    assert "'Newport'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("data", "key", "message"),
    [
        (b"PK\x03\x04\xff", None, "no valid JSON"),
        (b"[1, 2]", None, "FeatureCollection"),
        (collection({"name": "01"}, shapes=[shapely.Point(0, 0)]), None, "polygons"),
        (collection({"name": "01"}).replace(b"1.0", b"null"), None, "as numbers"),
        (collection({}), None, "no properties"),
        (collection({"name": "01"}), "NAME_1", "'NAME_1'; found 'name'"),
        (collection({"name": "Kent"}), "name", "holds 'Kent'.*'Thüringen'"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(data, key, message):
    with pytest.raises(InputError, match=f"^shapes.json: .*{message}"):
        from_geojson(data, key, SOURCE, "shapes.json")


def test_tangled_and_antimeridian_polygons_keep_their_area():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    crossing = shapely.Polygon([(179, 0), (-179, 0), (-179, 1), (179, 1)])
    data = collection({"id": "01"}, {"id": "02"}, shapes=[bow_tie, crossing])
    assert areas(from_geojson(data, None, SOURCE, "")) == {"all": 4, "01": 2, "02": 2}


def test_topojson_arcs_are_joined_in_either_direction():
    topology = {
        "type": "Topology",
        "transform": {"scale": [2, 1], "translate": [10, 40]},
        "arcs": [
            [[1, 0], [0, 1]],
            [[1, 1], [-1, 0], [0, -1], [1, 0]],
            [[1, 0], [2, 0], [0, 1], [-2, 0]],
        ],
        "objects": {
            "left": {"type": "Polygon", "id": "01", "arcs": [[0, 1]]},
            "right": {"type": "MultiPolygon", "id": "02", "arcs": [[[2, -1]]]},
        },
    }
    boundaries = from_geojson(json.dumps(topology).encode(), None, SOURCE, "")
    assert areas(boundaries) == {"all": 6, "01": 2, "02": 4}
    assert boundaries.shapes["all"].bounds == (10, 40, 16, 41)


def test_waters_in_official_german_files_are_left_out():
    data = collection(*({"ARS": key, "GEN": "", "BEZ": ""} for key in ("01", "01", "02", "01")))
    assert areas(from_geojson(data, "ARS", SOURCE, "")) == {"all": 3, "01": 2, "02": 1}


def test_eisenach_belongs_to_the_wartburgkreis(downloader):
    shapes = areas(read_shapes("rki", read_feed("rki", downloader()), downloader()))
    assert (shapes["16063"], shapes["09"], shapes["germany"]) == (2, 2, 5)


def test_missing_boundaries_are_a_source_error(published, downloader):
    published[RKI["shapes"]] = b'{"message": "Not Found"}'
    with pytest.raises(SourceError, match="Ebene_Kreise"):
        read_shapes("rki", read_feed("rki", downloader()), downloader())


def test_the_demos_districts_tile_their_regions(downloader):
    source = demo.simulate(feeds()["demo"], 0, date(2026, 1, 1))
    shapes = areas(read_shapes("demo", source, downloader()))
    assert shapes.keys() == source.by_id.keys()
    districts = [region.id for region in source.regions if not region.parts]
    assert sum(map(shapes.get, districts)) == pytest.approx(shapes["fictionia"])


def layers(**named):
    """TopoJSON of boxes, given by their name, west and east."""
    arcs, objects = [], {}
    for layer, members in named.items():
        objects[layer] = {"type": "GeometryCollection", "geometries": []}
        for name, west, east in members:
            member = {"type": "Polygon", "id": name, "arcs": [[len(arcs)]]}
            objects[layer]["geometries"].append(member)
            arcs.append(list(shapely.box(west, 0, east, 1).exterior.coords))
    return json.dumps({"type": "Topology", "arcs": arcs, "objects": objects}).encode()


def test_layers_that_repeat_the_land_are_left_out_and_neighbours_kept():
    data = layers(
        counties=[("x", 0, 2), ("01", 2, 4)],
        states=[("01", 0, 2), ("02", 2, 4)],
        land=[("", 0, 4)],
        abroad=[("y", 4, 9)],
    )
    boundaries = from_geojson(data, None, SOURCE, "")
    assert areas(boundaries) == {"all": 4, "01": 2, "02": 2}
    assert [shape.area for shape in boundaries.backdrop] == [5]


def test_us_states_match_their_fips_codes_but_not_row_numbers():
    source = source_of(("alaska", "Alaska", None), ("california", "California", None))
    regions = zip(source.regions, ("us-ak", "us-ca"), strict=True)
    source = replace(source, regions=tuple(replace(each, place=place) for each, place in regions))
    codes = collection(*({"id": code} for code in ("06", 78, 2, 1)))
    shapes = from_geojson(codes, None, source, "").shapes
    assert {key: shape.bounds[0] for key, shape in shapes.items()} == {"california": 0, "alaska": 2}
    with pytest.raises(InputError, match="no feature matches"):
        from_geojson(collection(*({"id": row} for row in range(1, 8))), None, source, "")


@pytest.mark.parametrize(("west", "found"), [(12, True), (-110, False)])
def test_malta_is_added_in_the_mediterranean_only(west, found, capsys):
    source = source_of(("a", "Next door", None), ("m", "Malta", None))
    data = collection({"name": "Next door"}, shapes=[shapely.box(west, 37, west + 3, 38)])
    assert ("m" in from_geojson(data, None, source, "").shapes) == found
    assert ("Malta" in capsys.readouterr().err) != found
