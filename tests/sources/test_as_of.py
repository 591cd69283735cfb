from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from site_builder.errors import InputError
from site_builder.sources.as_of import cut
from site_builder.sources.model import Event, Region, Source


def january(day):
    return date(2024, 1, day)


def source_of(*regions, **more):
    return Source("test", "", "", "live", regions, **more)


DAYS = np.arange(21.0)
TOP = Region("top", "", None, "country", january(1), DAYS, deaths=DAYS, sure_zeros=DAYS == 0)


def test_every_series_and_event_ends_by_the_date():
    events = (Event(january(5), january(15), "begun"), Event(january(11), january(12), "to come"))
    source = cut(source_of(TOP, events=events), january(10))
    (region,) = source.regions
    assert_array_equal(region.reported, DAYS[:10])
    assert region.deaths.size == region.sure_zeros.size == 10
    assert source.events == (Event(january(5), january(10), "begun"),)
    assert cut(source_of(TOP), january(31)).last_date == january(21)


def test_a_region_that_begins_later_is_gone_from_the_tree():
    late = replace(TOP, id="late", parent="top", start=january(15))
    inner = replace(TOP, id="inner", parent="late")
    source = cut(source_of(replace(TOP, parts=("late", "inner")), late, inner), january(10))
    assert [(r.id, r.parent, r.parts) for r in source.regions] == [
        ("top", None, ("inner",)),
        ("inner", "top", ()),
    ]


@pytest.mark.parametrize(("as_of", "last"), [(13, 7), (14, 14), (20, 14)])
def test_weekly_totals_keep_whole_weeks(as_of, last):
    assert cut(source_of(TOP, weekly=True), january(as_of)).last_date == january(last)


def test_a_date_before_all_data_is_refused():
    with pytest.raises(InputError, match="begins on 2024-01-01"):
        cut(source_of(TOP), date(2023, 12, 31))
