"""What a build tells its operator: warnings in the log, and the summary of a GitHub job."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from site_builder.errors import attempt
from site_builder.progress import note
from site_builder.sources.model import Source

_Result = TypeVar("_Result")


class JobReport:
    def __init__(self) -> None:
        self.problems: list[str] = []

    def record(self, problem: str) -> None:
        """Keep for the summary what the log has had already."""
        self.problems.append(problem)

    def warn(self, problem: str) -> None:
        note(f"Warning: {problem}")
        self.record(problem)

    def attempt(self, what: str, work: Callable[[], _Result]) -> _Result | None:
        return attempt(what, work, self.warn)

    def write_summary(self, sources: Sequence[Source], missing: Sequence[str] = ()) -> None:
        path = os.environ.get("GITHUB_STEP_SUMMARY")
        if not path:
            return
        lines = ["## Rt Atlas", "", "| Source | Status | Data to | Regions |", "|---|---|---|---|"]
        for source in sources:
            status = source.status + (", out of season" if source.out_of_season else "")
            lines.append(
                f"| {source.id} | {status} | {source.last_date} | {len(source.places):,} |"
            )
        lines += [f"| {source_id} | missing | | |" for source_id in missing]
        lines += ["", *(f"- :warning: {_as_markdown(text)}" for text in sorted(self.problems))]
        try:
            with Path(path).open("a", encoding="utf-8") as file:
                file.write("\n".join(lines) + "\n")
        except OSError as error:  # the site is built, and matters more
            note(f"Warning: the job's summary was not written to {path}: {error.strerror}.")


def _as_markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>&|~])", r"\\\1", " ".join(text.split()))
