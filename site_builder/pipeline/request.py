"""What a build is asked to do."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path


@dataclass(frozen=True)
class BuildRequest:
    """The flags of ``rt-atlas build``, and the clock, so that a build repeats exactly."""

    out: Path
    today: date
    config: Path | None = None
    demo: bool = False
    only: tuple[str, ...] = ()
    as_of: date | None = None
    mirror: str | None = None
    cache: Path | None = None
    offline: bool = False
    accept_shrunk: bool = False
    raw: bool = False
    base_url: str | None = None
    jobs: int = 1
    seed: int = 0
