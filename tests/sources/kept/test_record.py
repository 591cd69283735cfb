from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from site_builder.errors import InputError, SourceError
from site_builder.sources.kept import file
from site_builder.sources.kept.record import Record, merged
from site_builder.sources.model import Region, Source, on_calendar

START, TODAY = date(2025, 1, 1), date(2025, 2, 1)


def download(start=START, **counts):
    regions = [
        Region(name, name, None, "region", start, np.array(values, dtype=float))
        for name, values in counts.items()
    ]
    return Source("test", "", "", "live", tuple(regions))


def kept(*downloads, first=TODAY):
    record = Record()
    for day, source in enumerate(downloads):
        record = record.with_download(source, first + timedelta(day))
    return record


DOWNLOADS = st.builds(
    lambda shift, counts: download(START + timedelta(shift), total=[1], **counts),
    st.integers(0, 3),
    st.dictionaries(
        st.sampled_from("abc"), st.lists(st.sampled_from([0, 2, -1, np.nan]), max_size=6)
    ),
)


@given(st.lists(DOWNLOADS, min_size=1, max_size=5))
def test_every_download_comes_back_from_the_file_as_it_was(downloads):
    record, series = file.decode(file.encode(kept(*downloads), "flu"), "here")
    assert series == "flu"
    for day, source in enumerate(downloads):
        for name in ("total", *"abc"):
            expected = found = np.full(10, np.nan)
            if region := source.by_id.get(name):
                expected = on_calendar(region.reported, region.start, START, 10)
            if name in record.regions:
                found = record.regions[name].known_on(TODAY + timedelta(day), START, 10)
            assert_array_equal(found, expected)


def test_only_changes_are_kept():
    record = kept(download(a=[5, 3]), download(a=[5, 3]), download(a=[5, 4, 1]))
    assert record.dates == (TODAY, TODAY + timedelta(2))
    assert record.regions["a"].value.tolist() == [5, 3, 4, 1]


def test_a_second_download_of_a_day_replaces_the_first():
    record = kept(download(a=[5]), download(a=[500, 1], b=[1]))
    record = record.with_download(download(a=[6, 1]), TODAY + timedelta(1))
    assert {key: own.value.tolist() for key, own in record.regions.items()} == {"a": [5, 6, 1]}


def test_a_record_that_began_anew_joins_the_older_one():
    downloads = [download(a=[5]), download(a=[6, 2]), download(a=[6, 3, 1]), download(a=[7, 3, 2])]
    joined = merged([kept(*downloads[2:], first=TODAY + timedelta(2)), kept(*downloads[:2])])
    assert file.encode(joined, "") == file.encode(kept(*downloads), "")


def test_an_older_file_or_an_earlier_clock_makes_no_release():
    record = kept(download(a=[5, 3]))
    assert record.is_ahead_of(download(a=[5, np.nan]), TODAY + timedelta(1))
    assert record.is_ahead_of(download(a=[5, 3, 1]), TODAY - timedelta(1))
    assert not record.is_ahead_of(download(a=[4, 2]), TODAY)


def test_a_damaged_file_is_never_read_as_other_counts():
    record = kept(download(a=np.arange(300) ** 2), download(a=np.arange(301) ** 2 + 1))
    good = file.encode(record, "")
    for broken in (b"", b"<html>", good[:-20], good[:200] + bytes(8) + good[208:]):
        with pytest.raises(SourceError, match="damaged"):
            file.decode(broken, "here")


def test_a_later_version_is_refused_not_overwritten(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(file, "VERSION", 2)
        data = file.encode(kept(download(a=[1])), "")
    with pytest.raises(InputError, match=r"here: .* version 2.*Upgrade"):
        file.decode(data, "here")
