"""Which region each feature of a user's boundary file shows."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.model import Region, Source
from site_builder.sources.shapes.geojson import Feature
from site_builder.spelling import nearest

_EXAMPLES = 4
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def match_features(
    features: Sequence[Feature], key: str | None, source: Source, where: str
) -> list[str | None]:
    """A region's id for each feature, or None. Without ``key``, every property is tried."""
    keys = list(dict.fromkeys(name for feature in features for name in feature.properties))
    if not keys:
        raise InputError(f"{where}: the features have no properties. Add the regions' names.")
    if key is not None and key not in keys:
        raise InputError(
            f"{where}: no feature has the property {key!r}; found {_some(keys, 12)}. "
            f"Set boundary_property to one of them, such as {nearest(key, keys)!r}."
        )
    find = _finder(source)
    matches = {
        name: [find(feature.text(name)) for feature in features]
        for name in (keys if key is None else [key])
    }
    key = max(matches, key=lambda name: len(set(matches[name]) - {None}))
    matched = set(matches[key])
    missing = [
        region.name
        for region in source.places
        if not source.children[region.id] and region.id not in matched
    ]
    if matched == {None}:
        raise InputError(
            f"{where}: no feature matches a region. The property {key!r} holds "
            f"{_some(feature.text(key) for feature in features)}, and the regions are "
            f"{_some(missing)}. Set boundary_property to the property with their names or ids."
        )
    if missing:
        note(f"Warning: {where} has no shape of its own, by {key!r}, for {_some(missing)}.")
    return matches[key]


def _plain(text: str) -> str:
    """Without case, accents, punctuation, or the leading zeros that spreadsheets drop."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold()))
    return letters.lstrip("0") or letters if letters.isdecimal() else letters


def _umlauts_spelt_out(text: str) -> str:
    return _plain(unicodedata.normalize("NFC", text.casefold()).translate(_UMLAUTS))


def _finder(source: Source) -> Callable[[str], str | None]:
    """The strictest spelling that fits decides. A name that several regions share fits none."""
    spellings: list[Callable[[str], str]] = [str, _umlauts_spelt_out, _plain]
    known: defaultdict[tuple[int, str], set[Region]] = defaultdict(set)
    for region in source.places:
        for level, spell in enumerate(spellings):
            for label in filter(None, (spell(region.id), spell(region.name))):
                known[level, label].add(region)

    def find(text: str) -> str | None:
        for level, spell in enumerate(spellings):
            if regions := known.get((level, spell(text))):
                # A city and the state of its name: the state is joined from its parts anyway.
                inner = {region.id for region in regions} - {region.parent for region in regions}
                return inner.pop() if len(inner) == 1 else None
        return None

    return find


def _some(names: Iterable[str], most: int = _EXAMPLES) -> str:
    distinct = list(dict.fromkeys(names))
    listed = ", ".join(repr(name[:40]) for name in distinct[:most])
    return listed + (f" and {len(distinct) - most} more" if len(distinct) > most else "")
