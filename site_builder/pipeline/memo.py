"""Results that are the same in every build, kept in the cache until the code changes."""

import hashlib
import json
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar, cast

from site_builder.sources.fetch import cache

_Plain = TypeVar("_Plain")


def remembered(folder: Path, name: str, work: Callable[[], _Plain]) -> _Plain:
    """``work`` may depend on nothing but the code, and must give what JSON keeps exactly."""
    path, code = folder / "results" / f"{name}.json", _code_version()
    try:
        kept = json.loads(path.read_bytes())
        if kept["code"] == code:
            return cast(_Plain, kept["result"])
    except (OSError, ValueError, LookupError, TypeError):
        pass  # there is none yet, or it is damaged
    result = work()
    cache.replace_whole(path, [json.dumps({"code": code, "result": result}).encode()], name)
    return result


def _code_version() -> str:
    digest = hashlib.sha256(f"{version('numpy')} {version('scipy')}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
