"""Whether each feed of the catalogue can still be read, so that its maintainers hear first."""

import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from site_builder.config import Settings, catalogue_settings
from site_builder.errors import AtlasError
from site_builder.pipeline.prepare import prepare
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest


def check_feeds(mirror: str | None, today: date) -> Iterator[tuple[str, bool]]:
    """A line for each feed, and whether it is sound. An old file that can be read is sound."""
    # The cache is empty, so that no last good copy can hide a fault.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        request = BuildRequest(folder / "none", today, mirror=mirror, cache=folder / "cache")
        for source_id, own in catalogue_settings(simulated=False).sources.items():
            alone = Settings().model_copy(update={"sources": {source_id: own}})
            try:
                (prepared,), _ = prepare(alone, request, folder / "draft", JobReport())
            except AtlasError as error:
                yield f"{own.kind}: FAILED. {error}", False
                continue
            source = prepared.source
            faults = list(source.problems)
            if prepared.boundaries is None:
                faults.append("Its map cannot be had.")
            found = f"{source.status}, {len(source.places)} regions, data to {source.last_date}"
            if faults:
                yield f"{own.kind}: FAILED. {found}. {' '.join(faults)}", False
            else:
                yield f"{own.kind}: {found}", True
