import re

import pytest

from site_builder.errors import InputError
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import parse_table
from site_builder.sources.table.regions.ids import region_ids
from site_builder.sources.table.regions.tree import as_tree
from tests.sources.table.clock import TODAY


def tree(content, **options):
    options = TableOptions(**options)
    table = parse_table(content.encode(), "cases.csv", options, TODAY)
    regions = as_tree(table.series, table.records, "Flu", options.total_region, "cases.csv")
    return {region.id: region for region in regions}


def test_parents_without_rows_are_sums():
    regions = tree(
        "date,region,in,cases,people\n2021-04-01,a,X,1,10\n2021-04-01,b,X,2,20\n2021-04-01,c,Y,4,\n",
        parent_column="in",
        population_column="people",
    )
    parents = {"all": None, "x": "all", "a": "x", "b": "x", "y": "all", "c": "y"}
    assert [(key, region.parent) for key, region in regions.items()] == list(parents.items())
    assert (regions["x"].parts, regions["x"].population) == (("a", "b"), 30)
    assert (regions["all"].reported.tolist(), regions["all"].population) == ([7], None)


def test_a_total_region_is_the_parent_and_is_not_summed():
    regions = tree("date,region,cases\n2021-04-01,a,1\n2021-04-01,Land,9\n", total_region="Land")
    assert (regions["a"].parent, regions["land"].parts) == ("land", ())
    assert regions["land"].reported.tolist() == [9]


def test_two_region_columns_nest():
    regions = tree("Province,Country,2021-04-01,2021-04-02\n,Peru,1,1\nYukon,Canada,2,2\n")
    assert (regions["canada-yukon"].name, regions["canada-yukon"].parent) == ("Yukon", "canada")
    assert regions["all"].parts == ("canada", "peru")


def test_parents_in_a_circle_are_refused():
    with pytest.raises(InputError, match="circle"):
        tree("date,region,in,cases\n2021-04-01,a,b,1\n2021-04-01,b,a,1\n", parent_column="in")


def test_any_name_gets_a_safe_and_distinct_file_name():
    names = ["<script>", "../x", "x", "=1+1", "index", "forecast", "x-dispersion", "CON", "東京"]
    names += ["大阪", "Köln", "Koln", "KÖLN", ".", "y" * 300, "y" * 301]
    ids = region_ids((name,) for name in names).values()
    assert len(set(ids)) == len(names)
    assert all(re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,80}", each) for each in ids)
    assert not {"index", "forecast", "x-dispersion", "con"} & set(ids)


def test_ordinary_names_give_readable_ids():
    ids = region_ids([("Baden-Württemberg",), ("01001",), ("Canada", "Nova Scotia")])
    assert list(ids.values()) == ["baden-wurttemberg", "01001", "canada-nova-scotia"]


def covering(place, content, **options):
    table = parse_table(content.encode(), "cases.csv", TableOptions(**options), TODAY)
    return as_tree(table.series, table.records, "Flu", None, "cases.csv", place)


def test_a_table_of_counties_adds_up_to_the_state_that_it_covers():
    top, *counties = covering(
        "us-oh", "date,region,cases\n2021-04-01,Delaware,1\n2021-04-01,Knox,2"
    )
    assert (top.place, top.name, top.kind, top.reported[0]) == ("us-oh", "Ohio", "state", 3)
    assert [county.place for county in counties] == [None, None]


@pytest.mark.parametrize(
    ("place", "name"), [("de-by", "Bayern"), ("fr", "France"), ("ke-30", "KE-30")]
)
def test_a_single_series_is_named_after_its_place(place, name):
    (only,) = covering(place, "date,cases\n2021-04-01,1")
    assert (only.id, only.place, only.name) == ("all", place, name)
