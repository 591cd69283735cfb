"""Fixtures that tests of many packages share: the reference data and built sites."""

import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.sites import DEMO_EPOCH, build
from tests.support import unavailable

# As the command does, and before NumPy loads: BLAS threads only fight pytest's workers for cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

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


@pytest.fixture(scope="session")
def built_once(tmp_path_factory, worker_id):
    """Build a site once for all of pytest's workers."""
    base = tmp_path_factory.getbasetemp()
    folder = base if worker_id == "master" else base.parent

    def site(name, *flags):
        with FileLock(folder / f"{name}.lock"):
            return folder / name if (folder / name).exists() else build(folder / name, *flags)

    return site


@pytest.fixture(scope="session")
def demo_site(built_once):
    """Built on a fixed date, since the weekday on which the simulation ends changes its counts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCE_DATE_EPOCH", DEMO_EPOCH)
        return built_once("demo", "--demo")


@pytest.fixture(scope="session")
def real_site(built_once, mirror):
    """The repository's own site, whole, on a day when the mirror's newest files were current."""
    config = Path(__file__).parents[1] / "atlas.toml"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCE_DATE_EPOCH", str(int(datetime(2026, 8, 22, tzinfo=UTC).timestamp())))
        return built_once("real", "--config", config, "--mirror", mirror)
