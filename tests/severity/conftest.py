import json

import pytest


@pytest.fixture(scope="session")
def ifr_reference(shared):
    return json.loads((shared / "reference" / "ifr.json").read_text("utf-8"))


@pytest.fixture(scope="session")
def recomputed(ifr_reference):
    """Mieskolainen et al.'s results from an independent implementation, to four digits."""
    return ifr_reference["recomputed"]
