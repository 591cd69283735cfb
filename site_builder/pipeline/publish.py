"""Replace the published site whole, or not at all."""

import ctypes
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from site_builder.errors import AtlasError, InputError
from site_builder.progress import note
from site_builder.sources.fetch import held_files
from site_builder.sources.fetch.held_files import when_free

# Marks a folder as ours, and lists what we put there. Whatever else it holds is the user's.
MANIFEST = ".rt-atlas"

_HEADING = "Rt Atlas made this folder. Each build replaces the entries below and keeps all others."
_FILE_MANAGERS_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
_PAGES_LIMIT_BYTES = 10**9
_NEAR_THE_LIMIT = 0.8


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """Yield an empty folder, which takes the place of ``out`` if the block succeeds.

    A second build of the same ``out`` waits for the first.
    """
    try:
        site = out.resolve()
        _check_destination(out, site)
        with _workshop(site) as workshop:
            draft = workshop / "new"
            draft.mkdir()
            yield draft
            made = sorted(name for name, _ in _entries(draft))
            (draft / MANIFEST).write_bytes(os.fsencode("\n".join([_HEADING, *made, ""])))
            _check_destination(out, site)  # a build takes minutes
            _keep_users_files(site, draft)
            _swap(draft, site, workshop / "old")
    except OSError as error:
        advice = "Free some space, check the permissions"
        if isinstance(error, PermissionError) and held_files.OPEN_FILES_BLOCK:
            advice = "Close any program that has one of its files open, check the permissions"
        raise AtlasError(
            f"{error.filename or out}: {error.strerror or error}. The site was not written, and "
            f"{out} is as it was. {advice}, or name another --out."
        ) from None
    if warning := size_warning(site):
        note(f"Warning: {warning}")


def size_warning(site: Path) -> str | None:
    size = 0
    with suppress(FileNotFoundError):  # another build may be replacing it already
        size = sum(entry.stat().st_size for _, entry in _entries(site) if entry.is_file())
    if size < _NEAR_THE_LIMIT * _PAGES_LIMIT_BYTES:
        return None
    return (
        f"The site takes {size / 1e6:,.0f} MB, and GitHub Pages serves at most 1 GB. "
        "Build fewer languages, or split the sources between sites with --only."
    )


def _entries(folder: Path | str, prefix: str = "") -> Iterator[tuple[str, os.DirEntry[str]]]:
    """Everything within a folder, parents first. Links are not followed."""
    for entry in list(os.scandir(folder)):
        if entry.is_dir(follow_symlinks=False):
            yield f"{prefix}{entry.name}/", entry
            yield from _entries(entry.path, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name, entry


def _made_by_us(site: Path) -> set[str] | None:
    try:
        heading, *names = os.fsdecode((site / MANIFEST).read_bytes()).splitlines() or [""]
    except (FileNotFoundError, IsADirectoryError):
        return None
    return {MANIFEST, *names} if heading.startswith("Rt Atlas made this folder") else None


def _check_destination(out: Path, site: Path) -> None:
    if not site.exists():
        return
    if not site.is_dir():
        raise InputError(f"--out {out}: expected a folder, found a file. Name a new folder.")
    others = sorted({path.name for path in site.iterdir()} - _FILE_MANAGERS_LITTER)
    if others and _made_by_us(site) is None:
        more = " among others" if len(others) > 1 else ""
        raise InputError(
            f"--out {out}: Rt Atlas did not make this folder, and it holds {others[0]!r}"
            f"{more}. Nothing was touched. "
            "Name a new or an empty folder."
        )
    if Path.cwd().is_relative_to(site) or os.path.ismount(site):
        raise InputError(
            f"--out {out}: each build replaces this folder whole, so it can be neither a mount "
            "point nor the folder that you are in. Name a new folder within it."
        )


@contextmanager
def _workshop(site: Path) -> Iterator[Path]:
    """A folder beside the site, since only there is a rename sure to work."""
    workshop = site.with_name(f".{site.name}.rt-atlas-build")
    site.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(workshop.with_name(f"{workshop.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        note(f"Waiting for another build of {site} to finish.")
        lock.acquire()
    try:
        _clear(workshop, site)
        workshop.mkdir()
        yield workshop
    finally:
        with suppress(OSError):  # the next build clears what is left
            _clear(workshop, site)
            Path(lock.lock_file).unlink()  # safe while held: a waiter notices, and locks anew
        lock.release()


def _clear(workshop: Path, site: Path) -> None:
    if (workshop / "old").is_dir() and not site.exists():  # stopped between the two renames
        _rename(workshop / "old", site)
    if workshop.exists():
        when_free(lambda: _remove(workshop))


def _remove(folder: Path) -> None:
    try:
        shutil.rmtree(folder)
    except PermissionError:  # Windows deletes no read-only file, and a .git is full of them
        for _, entry in _entries(folder):
            if not (entry.is_symlink() or os.access(entry, os.W_OK)):
                Path(entry).chmod(stat.S_IRWXU)
        shutil.rmtree(folder)


def _keep_users_files(site: Path, draft: Path) -> None:
    """Carry over what was added to the old site, such as a CNAME or a .git."""
    if not site.exists():
        return
    ours = _made_by_us(site) or set()
    for name, entry in _entries(site):
        if name in ours:
            continue
        target = draft / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if entry.is_dir(follow_symlinks=False):
            target.mkdir(exist_ok=True)
        elif os.path.lexists(target):
            raise InputError(
                f"{entry.path}: Rt Atlas did not make this, and the new site needs its name. "
                "Nothing was touched. Move it away and build again."
            )
        else:
            shutil.copy2(entry.path, target, follow_symlinks=False)
    shutil.copymode(site, draft)


def _swap(draft: Path, site: Path, aside: Path) -> None:
    if not site.exists():
        _rename(draft, site)
    elif not _exchange(draft, site):
        _rename(site, aside)
        _rename(draft, site)


def _rename(folder: Path, target: Path) -> None:
    when_free(lambda: folder.rename(target))


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system and its file system can."""
    if sys.platform == "win32":
        return False
    libc, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    current_folder, swap = -100, 2  # AT_FDCWD; RENAME_EXCHANGE on Linux, RENAME_SWAP on macOS
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(current_folder, one, current_folder, other, swap) == 0)
    return hasattr(libc, "renamex_np") and bool(libc.renamex_np(one, other, swap) == 0)
