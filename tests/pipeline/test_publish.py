import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from site_builder.errors import AtlasError, InputError
from site_builder.pipeline import publish
from site_builder.pipeline.publish import MANIFEST, staged
from site_builder.sources.fetch import held_files

OLD = {"index.html": "old", "data/old.csv": "old"}
NEW = {"index.html": "new", "data/new.csv": "new"}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals, limits or links")


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def build(out, files):
    with staged(out) as folder:
        write(folder, files)


def read(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def in_another_process(out, before="pass", during="pass"):
    script = (
        "import os, pathlib, resource, signal, sys\n"
        "from site_builder.pipeline import publish\n"
        "def die(*_): os.kill(os.getpid(), signal.SIGKILL)\n"
        f"{before}\n"
        "with publish.staged(pathlib.Path(sys.argv[1])) as folder:\n"
        "    (folder / 'index.html').write_text('new' * 1000)\n"
        f"    {during}\n"
    )
    return subprocess.run([sys.executable, "-c", script, out], capture_output=True, text=True)


@pytest.fixture
def site(tmp_path):
    build(tmp_path / "site", OLD)
    return tmp_path / "site"


@pytest.mark.parametrize("in_one_step", [True, False])
def test_the_new_site_replaces_the_old_and_leaves_nothing_behind(site, monkeypatch, in_one_step):
    if not in_one_step:
        monkeypatch.setattr(publish, "_exchange", lambda *_: False)
    with staged(site) as folder:
        write(folder, NEW)
        assert read(site) == OLD
    assert read(site) == NEW
    assert list(site.parent.iterdir()) == [site]


def test_an_empty_folder_will_do(tmp_path):
    (tmp_path / "site").mkdir()
    build(tmp_path / "site", NEW)
    assert read(tmp_path / "site") == NEW


@pytest.mark.parametrize("files", [OLD, {".git/config": ""}, {MANIFEST: "someone else's"}])
def test_a_folder_that_we_did_not_make_is_refused_before_any_work(tmp_path, files):
    write(tmp_path / "mine", files)
    with pytest.raises(InputError, match="did not make"), staged(tmp_path / "mine"):
        pytest.fail("the build began")
    assert all((tmp_path / "mine" / name).read_text() == text for name, text in files.items())
    assert list(tmp_path.iterdir()) == [tmp_path / "mine"]


def test_a_folder_that_appears_during_the_build_is_left_alone(tmp_path):
    with pytest.raises(InputError, match="did not make"), staged(tmp_path / "mine"):
        write(tmp_path / "mine", OLD)
    assert read(tmp_path / "mine") == OLD


def test_a_file_or_the_current_folder_is_refused(site, monkeypatch):
    with pytest.raises(InputError, match="found a file"):
        build(site / "index.html", NEW)
    monkeypatch.chdir(site)
    with pytest.raises(InputError, match="the folder that you are in"):
        build(site, NEW)


def test_files_that_the_user_added_are_kept(site):
    added = {"CNAME": "example.org", ".git/refs/main": "1", "data/notes.txt": "mine"}
    write(site, added)
    build(site, NEW)
    build(site, {"index.html": "third"})
    assert read(site) == {"index.html": "third"} | added


def test_read_only_files_are_kept_and_their_old_copies_cleared(site):
    write(site, {".git/objects/1": "packed"})
    (site / ".git/objects/1").chmod(0o444)
    build(site, NEW)
    assert read(site) == NEW | {".git/objects/1": "packed"}
    assert list(site.parent.iterdir()) == [site]


@pytest.fixture
def open_file(site, monkeypatch):
    """A file of the old site, held open. Every system is made to mind that as Windows does."""

    def rename(folder, target, plain=Path.rename):
        if folder == site and not file.closed:
            raise PermissionError(13, "Access is denied", str(folder))
        return plain(folder, target)

    monkeypatch.setattr(held_files, "OPEN_FILES_BLOCK", True)
    monkeypatch.setattr(publish, "_exchange", lambda *_: False)
    monkeypatch.setattr(Path, "rename", rename)
    with (site / "data/old.csv").open("rb") as file:
        yield file


def test_a_build_waits_for_a_file_that_is_open_for_a_moment(site, open_file, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda _: open_file.close())
    build(site, NEW)
    assert open_file.closed
    assert read(site) == NEW


def test_a_file_that_stays_open_leaves_the_old_site(site, open_file, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda _: None)
    with pytest.raises(AtlasError, match="Close any program"):
        build(site, NEW)
    assert read(site) == OLD
    assert list(site.parent.iterdir()) == [site]


def test_a_users_file_is_never_overwritten(site):
    write(site, {"data/new.csv": "mine"})
    with pytest.raises(InputError, match=r"new\.csv"):
        build(site, NEW)
    assert read(site) == OLD | {"data/new.csv": "mine"}


@posix_only
def test_a_link_to_the_site_stays_a_link(site):
    link = site.with_name("link")
    link.symlink_to(site)
    build(link, NEW)
    assert link.is_symlink()
    assert read(site) == NEW


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, ""), AtlasError)]
)
def test_a_failed_build_leaves_the_old_site(site, failure, raised):
    with pytest.raises(raised), staged(site):
        raise failure
    assert read(site) == OLD
    assert list(site.parent.iterdir()) == [site]


@posix_only
def test_running_out_of_room_leaves_the_old_site(site):
    done = in_another_process(site, before="resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))")
    assert "The site was not written" in done.stderr
    assert read(site) == OLD


@posix_only
@pytest.mark.parametrize("moment", [{"during": "die()"}, {"before": "publish._exchange = die"}])
def test_a_killed_build_leaves_the_old_site_and_does_not_block_the_next(site, moment):
    assert in_another_process(site, **moment).returncode == -9
    assert read(site) == OLD
    build(site, NEW)
    assert read(site) == NEW
    assert list(site.parent.iterdir()) == [site]


@posix_only
def test_a_site_that_was_moved_aside_is_put_back_by_the_next_build(site):
    between_renames = "publish._swap = lambda draft, site, aside: die(site.rename(aside))"
    assert in_another_process(site, before=between_renames).returncode == -9
    with staged(site):
        assert read(site) == OLD


def test_builds_at_once_take_turns(site):
    versions = [{f"{page}.html": str(n) for page in range(30)} for n in range(8)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(build, [site] * len(versions), versions))
    assert read(site) in versions


@pytest.mark.parametrize(("megabytes", "warns"), [(700, False), (850, True)])
def test_a_site_near_the_limit_of_pages_gets_a_warning(tmp_path, capsys, megabytes, warns):
    with staged(tmp_path / "site") as folder, (folder / "sparse").open("wb") as file:
        file.truncate(megabytes * 10**6)
    assert ("at most 1 GB" in capsys.readouterr().err) == warns
