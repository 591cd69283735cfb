"""Helpers that tests of several packages use."""

import os

import pytest


def unavailable(reason):
    """Skip for want of a tool, except in CI, which should have supplied it."""
    if os.environ.get("CI"):
        pytest.fail(f"CI should have supplied this: {reason}")
    pytest.skip(reason)
