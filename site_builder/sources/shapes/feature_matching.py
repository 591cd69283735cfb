"""Which region each feature of a user's boundary file shows."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.model import Region, Source
from site_builder.sources.places import us_state
from site_builder.sources.shapes.geojson import Feature
from site_builder.spelling import first_few, nearest

_EXAMPLES = 4
_FEWEST_CODES = 4  # 0 to 3 and 1 to 4 both hold a number that no state has
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def match_features(
    features: Sequence[Feature], key: str | None, source: Source, where: str
) -> tuple[str, list[str | None]]:
    """The property that is used, and a region's id or None for each feature.

    Without ``key``, every property is tried.
    """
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
        name: _by_layer(features, name, find, source) for name in (keys if key is None else [key])
    }
    key = max(matches, key=lambda name: len(set(matches[name]) - {None}))
    if not any(matches[key]):
        names = (region.name for region in source.places if not source.children[region.id])
        raise InputError(
            f"{where}: no feature matches a region. The property {key!r} holds "
            f"{_some(feature.text(key) for feature in features)}, and the regions are "
            f"{_some(names)}. Set boundary_property to the property with their names or ids."
        )
    return key, matches[key]


def warn_of_missing(source: Source, drawn: Container[str], key: str, where: str) -> None:
    missing = [
        region.name
        for region in source.places
        if not source.children[region.id] and region.id not in drawn
    ]
    if missing:
        note(f"Warning: {where} has no shape of its own, by {key!r}, for {_some(missing)}.")


def _by_layer(
    features: Sequence[Feature], key: str, find: Callable[[str], str | None], source: Source
) -> list[str | None]:
    """A region comes from one layer: Washington is a state, whatever counties are called."""
    texts: defaultdict[str, set[str]] = defaultdict(set)
    for feature in features:
        texts[feature.layer].add(feature.text(key))
    found = {
        layer: _by_fips(labels, source) | {text: own for text in labels if (own := find(text))}
        for layer, labels in texts.items()
    }
    layer_of: dict[str | None, str] = {}
    for layer in sorted(found, key=lambda layer: -len(set(found[layer].values()))):
        layer_of = dict.fromkeys(found[layer].values(), layer) | layer_of
    ids = [found[feature.layer].get(feature.text(key)) for feature in features]
    return [
        region_id if layer_of.get(region_id) == feature.layer else None
        for feature, region_id in zip(features, ids, strict=True)
    ]


def _by_fips(labels: set[str], source: Source) -> dict[str, str]:
    """US states by their FIPS codes, if all labels are such. Row numbers are not: 3 is unused."""
    places = {label: us_state(label) for label in labels}
    if len(places) < _FEWEST_CODES or None in places.values():
        return {}
    holders: defaultdict[str | None, list[Region]] = defaultdict(list)
    for region in source.places:
        holders[region.place].append(region)
    return {
        label: holders[place][0].id for label, place in places.items() if len(holders[place]) == 1
    }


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
    return first_few([repr(name[:40]) for name in dict.fromkeys(names)], most)
