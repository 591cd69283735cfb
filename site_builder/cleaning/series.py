"""Repair one region's series: the rules, in their order."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats
from site_builder.cleaning.ledger import MARGIN, Ledger
from site_builder.cleaning.model import Cleaned, Faults
from site_builder.cleaning.rules.backlogs import remove_backlogs
from site_builder.cleaning.rules.batches import awaiting_batch
from site_builder.cleaning.rules.catch_ups import spread_catch_ups, spread_over_blanks
from site_builder.cleaning.rules.endings import (
    end_at_last_report,
    end_before_blanks,
    end_before_trickle,
)
from site_builder.cleaning.rules.gaps import fill_short_gaps
from site_builder.cleaning.rules.negatives import repair_negatives
from site_builder.cleaning.rules.silences import quiet_days, silent_days
from site_builder.cleaning.spreading import follow_trend
from site_builder.errors import InputError


def clean(
    reported: ArrayLike,
    *,
    sure_zeros: ArrayLike | None = None,
    excluded: ArrayLike | None = None,
    faults: Faults = Faults.ANY,
) -> Cleaned:
    """Repair the reporting faults in a series of daily counts.

    Parameters
    ----------
    reported
        New cases on consecutive days, as published: NaN where blank, negative where the running
        total fell.
    sure_zeros
        True on days whose zero is known to mean no cases. They are never changed.
    excluded
        True on days whose count is known to be wrong. They are treated like a backlog.
    faults
        Those that the series can hold: ``Faults.NONE`` for counts by date of onset.

    Returns
    -------
    Cleaned
        The usable counts, with a note on every day that was changed.
    """
    counts = _as_reported(reported)
    if not isinstance(faults, Faults):
        raise InputError(f"faults: found {faults!r}. Pass one of {', '.join(map(str, Faults))}.")
    sure = _as_mask(sure_zeros, "sure_zeros", counts.size)
    ruled_out = _as_mask(excluded, "excluded", counts.size)
    ledger = Ledger.of(counts, sure, ruled_out, [slice(0, counts.size)])
    apply_rules(ledger, faults)
    days = slice(MARGIN, -MARGIN)
    return Cleaned(ledger.cases[days], ledger.notes[days], ledger.span[days])


def apply_rules(ledger: Ledger, faults: Faults = Faults.ANY) -> None:
    repair_negatives(ledger)
    if faults is Faults.ANY:
        quiet = quiet_days(ledger)
        spread_catch_ups(ledger, quiet, silent_days(ledger, quiet) | awaiting_batch(ledger))
        end_at_last_report(ledger, quiet)
        remove_backlogs(ledger)  # only now, as a catch-up or a batch would look like one
        end_before_trickle(ledger)
    else:
        if faults is Faults.LATE_REPORTS:
            spread_over_blanks(ledger)
        end_before_blanks(ledger)
    follow_trend(ledger)
    fill_short_gaps(ledger)


def _as_reported(reported: ArrayLike) -> Floats:
    try:
        counts = np.array(reported, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"reported: expected numbers ({error}). Use NaN for blanks.") from None
    if counts.ndim != 1:
        raise InputError(
            f"reported: expected one number per day, found an array of shape {counts.shape}. "
            "Pass one region's series at a time."
        )
    if np.isinf(counts).any():
        day = int(np.isinf(counts).argmax())
        raise InputError(
            f"reported[{day}]: expected a count, found {counts[day]:g}. Use NaN for blanks."
        )
    return counts


def _as_mask(days: ArrayLike | None, name: str, size: int) -> Bools:
    mask = np.zeros(size, np.bool_) if days is None else np.asarray(days)
    if mask.shape != (size,) or (size and mask.dtype != np.bool_):
        raise InputError(
            f"{name}: expected True or False for each of the {size} days, found an array of "
            f"{mask.dtype} with shape {mask.shape}. Pass a mask as long as the series."
        )
    return mask.astype(np.bool_)
