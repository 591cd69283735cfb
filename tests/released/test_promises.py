"""Today's code against the record of every release."""

import json
import shutil
import socket
import tomllib
from pathlib import Path

import pytest

from tests.released import kept, offer
from tests.released.compare import keys_in, losses
from tests.released.site_record import site_losses

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/python.json"))


KEEPERS = [folder for folder in RELEASES if (folder / "kept.json").exists()]


@pytest.fixture(autouse=True)
def no_connection(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("went online"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def test_the_first_release_is_on_record():
    assert "1.0.0" in [folder.name for folder in RELEASES]


def test_functions_and_classes(release):
    assert losses(recorded(release, "python"), offer.python_api()) == []


def test_commands_and_flags(release):
    assert losses(recorded(release, "commands"), offer.commands()) == []


def test_what_commands_write(release):
    promised = recorded(release, "outputs")
    written = {line: offer.output(line, release / "project") for line in promised}
    assert losses(promised, written) == []


def test_the_demo_site(release, demo_site):
    assert site_losses(recorded(release, "demo-site"), demo_site) == []


def test_the_real_site(release, real_site):
    assert site_losses(recorded(release, "real-site"), real_site) == []


def test_the_stored_settings_use_every_key(release):
    """A build refuses unknown keys, so the next test fails when one is lost."""
    settings = tomllib.loads((release / "project" / "atlas.toml").read_text("utf-8"))
    assert set(recorded(release, "settings")) <= keys_in(settings)


@pytest.mark.parametrize("name", ["project", "starter"])
def test_what_a_user_stored_builds_offline_and_whole(release, name, tmp_path):
    shutil.copytree(release / name, tmp_path / name)
    build = recorded(release, "builds")[name]
    offer.run(f"{build['command']} --offline --jobs 1 --out site", tmp_path)
    assert losses(build["read"], offer.as_read(tmp_path / "site")) == []
    if name == "project":
        pages = {path.stem: path.read_text("utf-8") for path in tmp_path.glob("site/downloaded/*")}
        assert "Simulated shapes" in pages["index"]
        assert "Simulated fair" in pages["north"]
        assert "Simulated fair" not in pages["south"]
        assert "Simulated holidays" in pages["south"]
        assert "Simulated A" in (tmp_path / "site/severity.html").read_text("utf-8")


@pytest.mark.parametrize("copy", kept.COPIES)
@pytest.mark.parametrize("release", KEEPERS, ids=lambda folder: folder.name)
def test_kept_releases_open_whole(release, copy, tmp_path):
    others = shutil.ignore_patterns(*{*kept.COPIES} - {copy})
    shutil.copytree(release / "kept", tmp_path / "kept", ignore=others)
    published = recorded(release, "kept")
    earlier = sorted(published)[1]
    assert kept.look_back(tmp_path / "kept", earlier) == published[earlier]
    assert {day: kept.carried_on(tmp_path / "kept", day) for day in published} == published
