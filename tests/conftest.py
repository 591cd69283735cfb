"""Fixtures for what a fresh clone lacks: the reference data and the mirror of the downloads."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support import unavailable

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder with ``reference/``, ``samples/`` and ``upstream/``, which others own."""
    folder = Path(os.environ.get("RT_ATLAS_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "upstream").is_dir():
        reason = "the reference data are not here (RT_ATLAS_TEST_DATA names their folder)"
        # They are not ours to publish, so only a run that was promised them fails without.
        if "RT_ATLAS_TEST_DATA" in os.environ:
            unavailable(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def mirror(shared):
    return shared / "upstream"
