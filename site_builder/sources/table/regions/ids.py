"""Safe and distinct file names for regions, whatever they are called."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable

from site_builder.sources.table.headers import fold
from site_builder.sources.table.regions.keys import RegionKey

# The site's own files beside the regions', and the names that Windows keeps for devices.
_TAKEN = re.compile(r"|index|forecast|scores|.*-dispersion|con|prn|aux|nul|(com|lpt)\d")
_LONGEST = 60


def region_ids(keys: Iterable[RegionKey]) -> dict[RegionKey, str]:
    """Ids that follow from each name alone, but for a fingerprint where two would be the same."""
    slugs = {key: _slug(key) for key in keys}
    uses = Counter(slugs.values())
    return {
        key: slug if uses[slug] == 1 and _says_it_all(key, slug) else _fingerprinted(key, slug)
        for key, slug in slugs.items()
    }


def _slug(key: RegionKey) -> str:
    words = re.findall(r"[a-z0-9]+", fold(" ".join(key).lower()))
    return "-".join(words)[:_LONGEST].rstrip("-")


def _says_it_all(key: RegionKey, slug: str) -> bool:
    return not _TAKEN.fullmatch(slug) and len(" ".join(key)) <= _LONGEST


def _fingerprinted(key: RegionKey, slug: str) -> str:
    digest = hashlib.sha256("\0".join(key).encode()).hexdigest()[:10]
    return f"{slug or 'region'}_{digest}"  # no slug has an underscore, so this is nobody else's
