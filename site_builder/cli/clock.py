"""Today's date, which the commands hand to the code that needs it."""

import os
from datetime import UTC, date, datetime

from site_builder.errors import InputError


def today() -> date:
    """SOURCE_DATE_EPOCH is the usual way to fix the clock of a reproducible build."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        return (datetime.fromtimestamp(int(epoch), UTC) if epoch else datetime.now(UTC)).date()
    except (ValueError, OverflowError):
        raise InputError(
            f"SOURCE_DATE_EPOCH: found {epoch!r}. Give seconds since 1970, or unset it."
        ) from None
