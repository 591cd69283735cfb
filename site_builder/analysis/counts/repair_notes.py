"""Tell the owner of a table what was repaired, and how to turn each repair off."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Dataset
from site_builder.cleaning import Repair
from site_builder.cleaning.wording import WORDING
from site_builder.progress import note
from site_builder.sources.as_of import cut
from site_builder.sources.model import Region
from site_builder.spelling import first_few


class Switch(NamedTuple):
    flag: str
    key: str  # in a source's section of atlas.toml

    def __str__(self) -> str:
        return f"{self.flag} (in atlas.toml: {self.key})"


RAW = Switch("--raw", "raw = true")
TRUE_ZEROS = Switch("--absent zero", 'absent = "zero"')
BY_ONSET = Switch("--dated-by onset", 'dated_by = "onset"')

# Rules that take zeros or blanks for a missed report.
_OF_GAPS = (
    Repair.CATCH_UP, Repair.BATCH, Repair.FILLED, Repair.PENDING, Repair.STOPPED, Repair.UNKNOWN
)  # fmt: skip
# The user asked for these, or they are no judgement of a count.
_NO_SWITCH = (Repair.EXCLUDED, Repair.INCOMPLETE, Repair.WEEKLY, Repair.NEGATIVE, Repair.FAILED)


def switches(dataset: Dataset, region: Region, repair: Repair) -> list[Switch]:
    """What would undo one kind of repair in a region, the narrowest first."""
    if dataset.rules.raw or dataset.source.built_in or repair in _NO_SWITCH:
        return []
    published = region.reported[dataset.repaired[region.id].notes == repair]
    if repair in (Repair.PENDING, Repair.STOPPED, Repair.UNKNOWN) and np.isnan(published).all():
        return []  # blanks that stay blank
    return [TRUE_ZEROS, RAW] if repair in _OF_GAPS and (published == 0).any() else [RAW]


def note_repairs(dataset: Dataset, prefix: str = "") -> None:
    """A line for each kind of repair: how many days it changed, from when, and where."""
    days: Counter[Repair] = Counter()
    where: dict[Repair, dict[Region, date]] = {}
    for place in dataset.source.places:
        notes = dataset.repaired[place.id].notes
        for code in np.unique(notes[notes > 0]).tolist():
            own = np.flatnonzero(notes == code)
            days[Repair(code)] += own.size
            where.setdefault(Repair(code), {})[place] = place.date_of(own[0])
    undone = set()
    for repair, firsts in sorted(where.items()):
        first, (label, explanation) = min(firsts.values()), WORDING[repair]
        zero = dataset.source.day_zero
        start = first if zero is None else f"day {(first - zero).days}"
        when = f"on {start}" if days[repair] == 1 else f"on {days[repair]:,} days from {start}"
        if repair is Repair.INCOMPLETE:  # a page's explanation would only repeat the label
            note(f"{prefix}{label} and left out, {when}{in_places(list(firsts))}.")
            continue
        ways = {way for place in firsts for way in switches(dataset, place, repair)}
        advice = f" If the zeros are true, use {TRUE_ZEROS}." if TRUE_ZEROS in ways else ""
        if RAW in ways:
            advice += f" To keep the published counts, use {RAW}."
            undone.add(repair)
        note(f"{prefix}{label}, {when}{in_places(list(firsts))}. {explanation}{advice}")
    if undone - {Repair.BOUNCE, Repair.REVISION, Repair.FILLED} and not dataset.source.faultless:
        note(
            f"{prefix}If the dates are those of onset, use {BY_ONSET}: such counts have no "
            "backlogs and no missed reports."
        )


def as_it_stood(dataset: Dataset, day: date) -> Dataset:
    """A command's table, repaired from what was known on an earlier day."""
    return repair_source(cut(dataset.source, day), dataset.rules, dataset.assumptions)


def in_places(places: Sequence[Region]) -> str:
    """Name some regions; a table without regions has nothing to name."""
    names = first_few([place.name for place in places])
    return f" in {names}" if names else ""
