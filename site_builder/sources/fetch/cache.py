"""The last good copy of a download, in one file that is replaced whole or not at all.

The format is promised (docs/publishing.md): a line with the SHA-256 of all that follows it, a
line of JSON, then the download byte for byte. Keys may be added to the JSON; any other change
needs a new ``FOLDER``.
"""

import hashlib
import json
import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from site_builder.progress import note
from site_builder.sources.fetch.held_files import when_free

FOLDER = "downloads-v1"

_LOCK_SECONDS = 60


@dataclass(frozen=True)
class Copy:
    body: bytes
    origin: str  # the address or the file that it really came from
    downloaded: datetime
    etag: str | None
    rows: int


def cache_folder(chosen: Path | None) -> Path:
    return chosen or user_cache_path("rt-atlas", appauthor=False)


def key(address: str) -> str:
    return hashlib.sha256(os.fsencode(address)).hexdigest()[:32]


def load(path: Path) -> Copy | None:
    """Return None for an entry that is missing or damaged."""
    try:
        with path.open("rb") as file:
            checksum, header, body = file.readline(), file.readline(), file.read()
    except OSError:
        return None
    if checksum != _checksum(header, body):
        note(f"Ignoring the damaged cache entry {path}.")
        return None
    facts = json.loads(header)
    downloaded = datetime.fromisoformat(facts["downloaded"])
    return Copy(body, facts["origin"], downloaded, facts["etag"], facts["rows"])


def save(path: Path, copy: Copy) -> None:
    facts = {
        "origin": copy.origin,
        "downloaded": copy.downloaded.isoformat(timespec="seconds"),
        "etag": copy.etag,
        "rows": copy.rows,
    }
    header = json.dumps(facts).encode() + b"\n"
    replace_whole(path, [_checksum(header, copy.body), header, copy.body], copy.origin)


def replace_whole(path: Path, pieces: list[bytes], what: str) -> None:
    """A cache that cannot be written costs a warning: what was to be kept is still good."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock"), timeout=_LOCK_SECONDS):
            _replace(path, pieces)
    except OSError as error:
        note(
            f"Warning: could not keep a copy of {what} in {path.parent} "
            f"({error.strerror or 'another build holds its lock'}). Name another with --cache."
        )


def _replace(path: Path, pieces: list[bytes]) -> None:
    # Under the lock one name will do, so killed builds leave no growing heap of partial files.
    partial = path.with_suffix(".partial")
    try:
        with partial.open("wb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        when_free(lambda: partial.replace(path))
    finally:
        partial.unlink(missing_ok=True)


def _checksum(header: bytes, body: bytes) -> bytes:
    digest = hashlib.sha256(header)
    digest.update(body)
    return digest.hexdigest().encode() + b"\n"
