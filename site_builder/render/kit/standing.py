"""How current a source is, which decides its place in every list of sources."""

from collections.abc import Sequence
from dataclasses import dataclass

from site_builder.messages import translatable
from site_builder.sources.model import Source

_DAILY_PATIENCE, _WEEKLY_PATIENCE = 5, 21  # days: a long weekend, and one skipped release
# In the order in which they are shown.
_HEADINGS = {
    "live": translatable("Current"),
    "simulated": translatable("Simulated"),
    "stale": translatable("Out of date"),
    "out_of_season": translatable("Out of season"),
    "archive": translatable("Archives"),
}


@dataclass(frozen=True)
class Missing:
    """An optional source that could not be had."""

    id: str
    name: str
    credit: str
    url: str | None
    reason: str  # a message for readers, in English


def standing(source: Source) -> str:
    return "out_of_season" if source.out_of_season else source.status


def patience_days(source: Source) -> int:
    """How old the data may be with nothing wrong."""
    if source.patience_days is not None:
        return source.patience_days
    return _WEEKLY_PATIENCE if source.weekly else _DAILY_PATIENCE


def rank(source: Source) -> int:
    return list(_HEADINGS).index(standing(source))


def by_standing(
    sources: Sequence[Source], missing: Sequence[Missing]
) -> dict[str, Sequence[Source | Missing]]:
    """The sources under their English headings, without the empty ones."""
    groups: dict[str, Sequence[Source | Missing]] = {
        heading: [source for source in sources if standing(source) == key]
        for key, heading in _HEADINGS.items()
    }
    groups[translatable("Not available")] = missing
    return {heading: members for heading, members in groups.items() if members}
