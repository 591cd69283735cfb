from datetime import date, timedelta

import pytest

from site_builder.config import load_settings
from site_builder.errors import InputError
from site_builder.sources import catalogue
from tests.sites import Html, build, index_of, rows_of

MUMPS = """
homepage = "https://example.org/mumps"

[settings]
name = "Mumps in Utopia"
credit = "Simulated, CC0"
disease = "mumps"
url = "https://raw.githubusercontent.com/utopia/mumps/main/counts.csv"
generation_time = "gamma:6,2"
count_column = "ill"
"""


def test_a_plain_table_becomes_a_feed_by_one_file(tmp_path, monkeypatch):
    (tmp_path / "feeds").mkdir()
    (tmp_path / "feeds/utopia-mumps.toml").write_text(MUMPS)
    monkeypatch.setattr(catalogue, "FOLDER", tmp_path / "feeds")
    counts = tmp_path / "mirror/utopia/mumps/main/counts.csv"
    counts.parent.mkdir(parents=True)
    days = [date(2024, 2, 1) + timedelta(day) for day in range(60)]
    counts.write_text("date,ill,tested\n" + "".join(f"{day},40,900\n" for day in days))
    monkeypatch.chdir(tmp_path)  # where there is no atlas.toml

    site = build(tmp_path / "site", "--mirror", "mirror", "--cache", "cache")

    assert [source["name"] for source in index_of(site)["sources"]] == ["Mumps in Utopia"]
    last = rows_of(site / "data/utopia-mumps/all.csv")[-1]
    assert (last["reported"], float(last["atlas"])) == ("40", pytest.approx(1, abs=0.03))
    assert "https://example.org/mumps" in Html(site / "utopia-mumps/index.html").links
    assert "COVID" not in Html(site / "methods.html").text
    assert not (site / "severity.html").exists()


def test_a_users_table_keeps_an_id_that_the_catalogue_has_too(tmp_path):
    (tmp_path / "atlas.toml").write_text('[sources.demo]\npath = "a.csv"\ngeneration_time = "1"')
    own = load_settings(tmp_path / "atlas.toml").sources["demo"]
    assert (own.kind, own.disease, own.k) == ("table", None, None)


def test_an_unknown_kind_is_told_the_known_ones(tmp_path):
    (tmp_path / "atlas.toml").write_text('[sources.a]\nkind = "rik"')
    with pytest.raises(InputError, match=r"kind: expected 'table', or one of .*rki.*'rik'"):
        load_settings(tmp_path / "atlas.toml")
