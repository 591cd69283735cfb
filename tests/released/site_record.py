"""What a built site promises, written briefly, and what another site lacks of that."""

from collections import defaultdict

from tests.released import offer
from tests.released.compare import losses

_EACH = "<region>"  # in a source's folder, it stands for each of that source's regions


def promises(site, but_for=()):
    """``but_for`` names columns that are not promised."""
    index = offer.index_keys(site)
    ids = _region_ids(index)
    routes = {}
    for folder, names in offer.routes(site).items():
        names = [name for name in names if not name.endswith(".csv")]  # their columns imply them
        pages = {f"{region}.html" for region in ids.get(_source_of(folder), ())}
        if pages and pages <= {*names}:
            names = [f"{_EACH}.html", *(name for name in names if name not in pages)]
        if names:
            routes[folder] = names
    columns = {file: _without(names, but_for) for file, names in offer.columns(site).items()}
    for source, regions in ids.items():
        own = {file: columns.pop(file) for file in (f"{source}/{each}.csv" for each in regions)}
        headers = list(own.values())
        shared = [name for name in headers[0] if all(name in header for header in headers)]
        columns[f"{source}/{_EACH}.csv"] = shared
        columns |= {file: more for file, names in own.items() if (more := _without(names, shared))}
    return {"routes": _grouped(routes), "columns": _grouped(columns), "regions.json": index}


def site_losses(record, site):
    ids = _region_ids(record["regions.json"])

    def spelled_out(name, folder):
        if _EACH not in name:
            return [name]
        return [name.replace(_EACH, region) for region in ids[_source_of(folder)]]

    routes = {
        folder: [each for name in names for each in spelled_out(name, folder)]
        for folder, names in _ungrouped(record["routes"])
    }
    columns = defaultdict(list)
    for file, names in _ungrouped(record["columns"]):
        for each in spelled_out(file, file.rpartition("/")[0]):
            columns[each] += names
    return [
        *losses(routes, offer.routes(site), "folder"),
        *losses(columns, offer.columns(site), "data file"),
        *losses(record["regions.json"], offer.index_keys(site), "regions.json"),
    ]


def _region_ids(index):
    return {source: facts["regions"]["ids"] for source, facts in index["sources"].items()}


def _source_of(folder):
    return folder.rpartition("/")[2]


def _without(names, others):
    return [name for name in names if name not in others]


def _grouped(lists):
    """Write a list once for all the names that share it."""
    groups = defaultdict(list)
    for name, items in lists.items():
        groups[tuple(items)].append(name)
    return [{"each of": names, "has": list(items)} for items, names in groups.items()]


def _ungrouped(groups):
    return [(name, group["has"]) for group in groups for name in group["each of"]]
