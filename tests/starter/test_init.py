import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from site_builder.cli import main
from site_builder.config import load_settings
from site_builder.pipeline.table_source import read_source
from site_builder.sources.fetch.download import Downloader
from site_builder.starter import origin
from site_builder.starter.origin import Origin, detect_origin, parse_origin
from site_builder.starter.project import WORKFLOW
from tests.support import unavailable

REPOSITORY = Path(__file__).parents[2]
ADDRESS = "https://example.org/owner/rt-atlas"
INSTALL_STEP = re.compile(r" +- name: Install Rt Atlas\n.*?run: \|\n(.*?)\n\n", re.DOTALL)


def init(folder, *flags):
    return CliRunner().invoke(main, ["init", str(folder), *flags])


def git(folder, *arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    command = ["git", "-C", folder, *identity, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def installed_from(monkeypatch, record):
    distribution = SimpleNamespace(read_text=lambda name: json.dumps(record))
    monkeypatch.setattr(origin.metadata, "distribution", lambda name: distribution)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("starter") / "my site"
    assert init(folder, "--install-from", f"{ADDRESS}@v1").exit_code == 0
    return folder


def test_the_sample_is_read_and_marked_as_simulated(project, tmp_path):
    ((key, settings),) = load_settings(project / "atlas.toml").sources.items()
    source = read_source(key, settings, Downloader(tmp_path), date.today())
    assert (source.status, len(source.places)) == ("simulated", 6)


def test_every_commented_setting_is_a_real_one(project, tmp_path):
    text = re.sub(r"(?m)^# (?!url)(\w+ = )", r"\1", (project / "atlas.toml").read_text())
    (tmp_path / "atlas.toml").write_text(text)
    assert load_settings(tmp_path / "atlas.toml").sources["cases"].exclude


def test_nothing_is_overwritten(tmp_path):
    for name in ("atlas.toml", ".gitignore"):
        (tmp_path / name).write_text("mine")
    assert "Kept your" in init(tmp_path).output
    assert {path.name for path in tmp_path.iterdir()} == {"atlas.toml", ".gitignore", ".github"}
    assert (tmp_path / "atlas.toml").read_text() == (tmp_path / ".gitignore").read_text() == "mine"
    assert init(tmp_path).exit_code == init(tmp_path / "atlas.toml").exit_code == 2


def test_the_two_daily_workflows_differ_only_in_how_they_install(project):
    ours, theirs = ((folder / WORKFLOW).read_text() for folder in (REPOSITORY, project))
    assert INSTALL_STEP.sub("", ours) == INSTALL_STEP.sub("", theirs)
    assert f"|| '{ADDRESS}'" in theirs
    assert "|| 'v1'" in theirs


def test_actionlint_accepts_the_workflow(project):
    actionlint = shutil.which("actionlint", path=Path(sys.executable).parent)
    if actionlint is None:
        unavailable("actionlint is not installed")
    done = subprocess.run([actionlint, project / WORKFLOW], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="the workflow's script is for bash on Linux")
@pytest.mark.parametrize(("url", "message"), [("", "is not set"), ("missing", "Found no v1")])
def test_the_workflow_explains_a_missing_address(project, tmp_path, url, message):
    script = textwrap.dedent(INSTALL_STEP.search((project / WORKFLOW).read_text())[1])
    variables = {"RT_ATLAS_URL": url, "RT_ATLAS_REF": "v1", "RUNNER_TEMP": str(tmp_path)}
    done = subprocess.run(
        ["bash", "-ec", script], env=os.environ | variables, cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 1
    assert re.search(f"::error::.*{message}", done.stdout.decode())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ADDRESS, Origin(ADDRESS, "HEAD")),
        (f"git+{ADDRESS}@release/1.0", Origin(ADDRESS, "release/1.0")),
        ("https://me:token@example.org/owner/rt-atlas", Origin(ADDRESS, "HEAD")),
        ("git@example.org:owner/rt-atlas@abc", Origin(ADDRESS, "abc")),
        ("file:///home/me/rt-atlas", None),
        (f"{ADDRESS}' }}}}", None),
    ],
)
def test_addresses(text, expected):
    assert parse_origin(text) == expected


def test_an_installation_from_git_is_pinned_to_its_commit(monkeypatch):
    installed_from(monkeypatch, {"url": ADDRESS, "vcs_info": {"commit_id": "abc"}})
    assert detect_origin() == Origin(ADDRESS, "abc")


def test_a_clone_is_pinned_to_its_last_pushed_commit(monkeypatch, tmp_path):
    git(tmp_path, "init")
    git(tmp_path, "remote", "add", "origin", ADDRESS)
    for message in ("pushed", "local"):
        git(tmp_path, "commit", "--allow-empty", "-m", message)
    git(tmp_path, "update-ref", "refs/remotes/origin/HEAD", "HEAD~")
    installed_from(monkeypatch, {"url": tmp_path.as_uri(), "dir_info": {}})
    assert detect_origin() == Origin(ADDRESS, git(tmp_path, "rev-parse", "HEAD~"))


def test_after_installing_a_wheel_init_says_what_is_left_to_do(monkeypatch, tmp_path):
    installed_from(monkeypatch, {"url": "file:///rt_atlas.whl", "archive_info": {}})
    assert "set RT_ATLAS_URL" in init(tmp_path).output
