"""The git repository from which a site's workflow installs Rt Atlas."""

import json
import re
import subprocess
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

# Credentials are dropped, and nothing passes that YAML or a shell could misread.
_ADDRESS = re.compile(
    r"(?:git\+)?(?:https://(?:[^/@]*@)?|ssh://git@|git@)"
    r"(?P<host>[\w.-]+(?::\d+(?=/))?)[/:](?P<path>[\w./~-]+)(?:@(?P<ref>\w[\w./+-]*))?",
    re.ASCII,
)


@dataclass(frozen=True)
class Origin:
    url: str
    ref: str


def parse_origin(text: str) -> Origin | None:
    """Read ``URL`` or ``URL@REF``. None unless a runner on GitHub could reach it."""
    found = _ADDRESS.fullmatch(text)
    if found is None:
        return None
    return Origin(f"https://{found['host']}/{found['path']}", found["ref"] or "HEAD")


def detect_origin() -> Origin | None:
    """Where this installation came from: a git address, or the remote of a clone."""
    try:
        record = json.loads(metadata.distribution("rt-atlas").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return None
    url = record.get("url", "")
    if url.startswith("file:") and "archive_info" not in record:
        return _of_clone(Path(url2pathname(urlsplit(url).path)))
    if "vcs_info" in record:
        return parse_origin(f"{url}@{record['vcs_info']['commit_id']}")
    return None


def _of_clone(folder: Path) -> Origin | None:
    if not (folder / ".git").exists():  # git would answer for a repository further up
        return None
    remote = _git(folder, "remote", "get-url", "origin")
    # The clone's own last commit may never have been pushed.
    pushed = _git(folder, "merge-base", "HEAD", "origin/HEAD")
    return parse_origin(f"{remote}@{pushed or 'HEAD'}")


def _git(folder: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(["git", "-C", folder, *arguments], capture_output=True, text=True)
    except OSError:
        return ""
    return done.stdout.strip()
