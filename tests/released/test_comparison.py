"""The comparison finds each kind of break, and lets additions pass."""

import json
from dataclasses import make_dataclass
from enum import IntEnum

import click
import pytest

from tests.released import offer
from tests.released.compare import losses
from tests.released.site_record import promises, site_losses


def changes(before, now):
    return losses(offer.describe(before), offer.describe(now))


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        (lambda cases, window=7, prior=1, *, seed=0, level=0.95: 0, False),
        (lambda cases=(), window=7, seed=0, **more: 0, False),
        (lambda counts, window=7, *, seed=0: 0, True),
        (lambda cases, /, window=7, *, seed=0: 0, True),
        (lambda cases, prior=1, window=7, *, seed=0: 0, True),
        (lambda cases, *, window=7, seed=0: 0, True),
        (lambda cases, window=14, *, seed=0: 0, True),
        (lambda cases, window, *, seed=0: 0, True),
        (lambda cases, window=7, *, level, seed=0: 0, True),
        (lambda cases, window=7: 0, True),
    ],
)
def test_signatures(now, breaks):
    assert bool(changes(lambda cases, window=7, *, seed=0: 0, now)) == breaks


def test_classes_and_enums():
    before = make_dataclass("Estimate", ["r"], namespace={"width": property(lambda self: 0)})
    assert changes(before, make_dataclass("Estimate", ["r"])) == ["attributes: width is gone"]
    trend = IntEnum("Trend", {"UP": 1})
    assert changes(trend, IntEnum("Trend", {"UP": 1, "DOWN": 2})) == []
    assert changes(trend, IntEnum("Trend", {"UP": 2})) == ["values UP: was 1, is 2"]


def fit(choices=("cases", "deaths"), default="cases"):
    return click.Option(["--fit"], type=click.Choice(choices), default=default)


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        ([fit(("cases", "deaths", "both")), click.Option(["--new"])], False),
        ([], True),
        ([fit(("cases",))], True),
        ([fit(default="deaths")], True),
        ([fit(), click.Option(["--new"], required=True)], True),
        ([fit(), click.Argument(["file"])], True),
    ],
)
def test_flags(now, breaks):
    def described(params):
        return offer.commands(click.Group(commands=[click.Command("ifr", params=params)]))

    assert bool(losses(described([fit()]), described(now))) == breaks


def test_sites(tmp_path):
    def site(name, pages, header, **keys):
        folder = tmp_path / name
        (folder / "data/flu").mkdir(parents=True)
        index = {
            "schema": 1,
            "methods": [{"id": "cori"}],
            "sources": [{"id": "flu", "lag_days": {}}],
            "regions": [{"source": "flu", "id": "north", **keys}],
        }
        (folder / "data/regions.json").write_text(json.dumps(index))
        (folder / "data/flu/north.csv").write_text(header)
        (folder / "flu").mkdir()
        for page in pages:
            (folder / f"{page}.html").touch()
        return folder

    before = site("before", ["index", "methods", "flu/north"], "date,cases,passing", r=1)
    record = promises(before, but_for=["passing"])
    more = site("more", ["index", "methods", "flu/north", "new"], "date,new,cases", r=2, new=0)
    assert site_losses(record, more) == []
    assert site_losses(record, site("less", ["index", "flu/index"], "date")) == [
        "folder flu: north.html is gone",
        "folder .: methods.html is gone",
        "data file flu/north.csv: cases is gone",
        "regions.json sources flu regions keys: r is gone",
    ]
