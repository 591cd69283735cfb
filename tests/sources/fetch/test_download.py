import gzip
import hashlib
import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from site_builder.errors import InputError, SourceError
from site_builder.sources.fetch import cache, download, transfer
from site_builder.sources.fetch.download import GITHUB, Downloader
from site_builder.sources.fetch.transfer import Patience
from site_builder.sources.publishers.published import Columns
from tests.loopback import answering, cut_short, hanging_up, serving, silent, trickling

PATH = "owner/repo/main/Fälle.csv"
URL = GITHUB + PATH
PATIENT = Patience(attempts=3)
HASTY = Patience(attempts=2, silence=0.1, transfer=0.2)


def table(rows):
    return b"cases\n" + b"1\n" * rows


def total(data):
    return Columns(data, [], ["cases"]).numbers("cases").sum()


FAULTS = {
    "silent": (silent, "silent"),
    "stalled": (cut_short(table(200), stall=True), "silent"),
    "trickle": (trickling, "took over|silent"),
    "429": (answering(429, headers={"Retry-After": 2}), "429"),
    "500": (answering(500), "500"),
    "404": (answering(404), "404"),
    "part": (answering(206, table(200)), "206"),
    "hung up": (hanging_up, "connection failed"),
    "cut": (cut_short(table(200)), "connection was cut"),
    "empty": (answering(200), "empty"),
    "html": (answering(200, b"\n<!DOCTYPE html><title>Unicorn!</title>"), "HTML"),
    "lfs": (answering(200, b"version https://git-lfs.github.com/spec/v1\nsize 9\n"), "LFS"),
    "renamed": (answering(200, table(200).replace(b"cases", b"count")), "'cases' is missing"),
    "no rows": (answering(200, table(0)), "no rows"),
    "garbled": (answering(200, table(200) + b"\xff\x00\n"), "damaged"),
    "shrunk": (answering(200, table(88)), "shrank from 101 rows to 89.*--accept-shrunk"),
}


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(transfer.time, "sleep", taken.append)
    return taken


@pytest.fixture(autouse=True)
def default_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "user_cache_path", lambda *_, **__: tmp_path / "default")


@pytest.fixture
def fetch(server, tmp_path):
    server.files[PATH] = table(100)

    def fetch(url=URL, parse=total, **options):
        usual = {"cache": tmp_path / "cache", "mirror": server.url, "patience": PATIENT}
        return Downloader(**usual | options).fetch(url, parse)

    return fetch


def patience_for(fault):
    return HASTY if fault in ("silent", "stalled", "trickle") else PATIENT


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_never_replaces_the_last_good_copy(fetch, server, fault):
    misbehave, reason = FAULTS[fault]
    fetch()
    server.faults = [misbehave] * 3
    fetched = fetch(patience=patience_for(fault))
    assert fetched.value == 100
    assert URL in fetched.problem
    assert re.search(reason, fetched.problem)
    assert fetch(offline=True).value == 100


@pytest.mark.parametrize("fault", sorted(FAULTS.keys() - {"shrunk"}))
def test_without_a_copy_a_fault_names_the_address_and_the_ways_out(fetch, server, fault):
    misbehave, reason = FAULTS[fault]
    server.faults = [misbehave] * 3
    with pytest.raises(SourceError, match=reason) as error:
        fetch(patience=patience_for(fault))
    assert all(word in str(error.value) for word in (URL, "--demo", "--mirror", "--offline"))


def test_retries_back_off_until_the_server_recovers(fetch, server, pauses):
    server.faults = [answering(503), hanging_up]
    assert fetch() == download.Fetched(100)
    assert pauses == [1, 2]


def test_retry_after_is_honoured_in_both_forms(fetch, server, pauses):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=50), usegmt=True)
    server.faults = [answering(429, headers={"Retry-After": wait}) for wait in (7, soon)]
    assert fetch().problem is None
    assert pauses == [7, pytest.approx(40, abs=10)]


@pytest.mark.parametrize("fault", [answering(429, headers={"Retry-After": 3600}), answering(403)])
def test_a_refusal_is_not_retried(fetch, server, pauses, fault):
    server.faults = [fault]
    with pytest.raises(SourceError):
        fetch()
    assert (server.requests, pauses) == (1, [])


def test_a_host_that_is_down_gets_one_attempt_for_each_further_file(server, tmp_path):
    server.faults = [answering(500)] * 9
    downloader = Downloader(tmp_path, server.url, patience=PATIENT)
    for name in "abc":
        with pytest.raises(SourceError):
            downloader.fetch(GITHUB + name, total)
    assert server.requests == 3 + 1 + 1


def test_an_unchanged_file_is_not_sent_again(fetch, server):
    assert [fetch(), fetch()] == [download.Fetched(100)] * 2
    server.files[PATH] = table(101)
    assert fetch().value == 101
    assert server.statuses == [200, 304, 200]


def test_a_narrower_selection_of_rows_is_not_a_shrunk_file(server, tmp_path):
    downloader = Downloader(tmp_path, server.url, patience=PATIENT)
    server.files[PATH] = table(100)
    downloader.fetch(URL, total, rows=int)
    server.files[PATH] = table(102)
    assert downloader.fetch(URL, lambda data: total(data) / 2, rows=int) == download.Fetched(51)


def test_a_compressed_reply_is_unpacked(fetch, server):
    server.faults = [answering(200, gzip.compress(table(7)), {"Content-Encoding": "gzip"})]
    assert fetch().value == 7


def test_a_small_loss_passes_and_a_large_one_can_be_accepted_once(fetch, server):
    server.files[PATH] = table(91)
    assert fetch().value == 91
    server.files[PATH] = table(85)
    assert fetch() == download.Fetched(85)
    server.files[PATH] = table(40)
    assert fetch().value == 85
    assert fetch(accept_shrunk=True) == fetch() == download.Fetched(40)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda e: e[:-20], lambda e: e[:-2] + b"9\n", lambda e: e.replace(b"{", b"[")],
)
def test_a_damaged_entry_is_fetched_again(fetch, server, tmp_path, damage):
    fetch()
    (entry,) = tmp_path.rglob("*.copy")
    entry.write_bytes(damage(entry.read_bytes()))
    with pytest.raises(SourceError, match="no good copy"):
        fetch(offline=True)
    assert fetch() == fetch(offline=True) == download.Fetched(100)
    assert server.statuses == [200, 200]


def test_an_entry_in_the_documented_format_is_read(fetch, tmp_path):
    facts = {"origin": URL, "downloaded": "2026-01-02T03:04:05+00:00", "etag": None, "rows": 6}
    rest = json.dumps(facts | {"added_later": 1}).encode() + b"\n" + table(5)
    name = hashlib.sha256(URL.encode()).hexdigest()[:32]
    entry = tmp_path / "cache" / "downloads-v1" / "publisher" / f"{name}.copy"
    entry.parent.mkdir(parents=True)
    entry.write_bytes(hashlib.sha256(rest).hexdigest().encode() + b"\n" + rest)
    assert fetch(mirror=None, offline=True).value == 5


@pytest.mark.parametrize("where", [{}, {"cache": None}])
def test_offline_uses_a_mirrors_copy_and_says_so(fetch, server, capsys, where):
    fetch(**where)
    assert fetch(mirror=None, offline=True, **where).value == 100
    assert f"from {server.url}" in capsys.readouterr().err
    assert server.requests == 1


def test_a_mirrors_copy_never_stands_in_for_the_publisher(fetch, server, monkeypatch):
    with serving() as publisher:
        monkeypatch.setattr(download, "GITHUB", f"{publisher.url}/")
        url = f"{publisher.url}/{PATH}"
        assert fetch(url).value == 100
        with pytest.raises(SourceError, match="404"):
            fetch(url, mirror=None)
        publisher.files[PATH] = table(10)
        assert fetch(url, mirror=None) == download.Fetched(10)  # has not shrunk either
    assert fetch(url, mirror=None, offline=True).value == 10


def test_mirrors_share_a_named_cache_but_not_the_default_one(fetch):
    fetch()
    fetch(cache=None)
    with serving() as empty:
        assert fetch(mirror=empty.url).problem
        with pytest.raises(SourceError, match="404"):
            fetch(mirror=empty.url, cache=None)


def test_a_mirror_stands_in_for_github_only(fetch, server, tmp_path):
    assert fetch(f"{server.url}/{PATH}", mirror=str(tmp_path)).value == 100


def test_a_folder_as_mirror(fetch, tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        fetch(mirror=str(tmp_path / "copy"))
    file = tmp_path / "copy" / PATH
    file.parent.mkdir(parents=True)
    with pytest.raises(SourceError, match="mirrored at"):
        fetch(mirror=str(tmp_path / "copy"))
    file.write_bytes(table(3))
    escaped = URL.replace("ä", "%C3%A4")
    assert fetch(escaped, mirror=str(tmp_path / "copy"), cache=None).value == 3
    assert not (tmp_path / "default").exists()


def test_wrong_settings_are_an_error_even_with_a_copy(fetch):
    def refuse(data):
        raise InputError("no such column")

    fetch()
    with pytest.raises(InputError, match=r"^no such column$"):
        fetch(parse=refuse)


def test_passwords_reach_neither_the_log_nor_the_cache(fetch, server, tmp_path, capsys):
    url = f"{server.url}/{PATH}".replace("//", "//user:secret@")
    fetch(url)
    server.faults = [answering(404)]
    assert "secret" not in fetch(url).problem + capsys.readouterr().err
    assert b"secret" not in next(tmp_path.rglob("*.copy")).read_bytes()


def test_a_full_disk_keeps_the_old_copy_and_costs_a_warning(fetch, server, monkeypatch, capsys):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    fetch()
    server.files[PATH] = table(120)
    monkeypatch.setattr(cache.os, "fsync", full)
    assert fetch() == download.Fetched(120)
    assert "No space left" in capsys.readouterr().err
    assert fetch(offline=True).value == 100


def test_builds_at_once_never_see_half_an_entry(tmp_path):
    def write_then_read(rows):
        cache.save(tmp_path / "a.copy", cache.Copy(table(rows), URL, datetime.now(UTC), None, rows))
        return cache.load(tmp_path / "a.copy")

    with ThreadPoolExecutor(4) as pool:
        copies = list(pool.map(write_then_read, range(200_000, 200_016)))
    assert all(copy.body == table(copy.rows) for copy in copies)
