"""Share a total among the days that it covers."""

import numpy as np

from site_builder.arrays import Ints
from site_builder.cleaning.ledger import Ledger, days_of, sum_per_run
from site_builder.cleaning.model import Repair
from site_builder.cleaning.neighbours import mean_between

# Judgements, not fitted. Set so that weekly batches follow steady growth without steps.
SHORTEST_TILTED = 5  # days
LONGEST_TILTED_AT_END = 14  # days, where only one side gives the trend
STEEPEST = 0.2  # growth a day
LARGEST_TILT = 2  # in the log count, over a whole block


def spread(ledger: Ledger, starts: Ints, stops: Ints) -> None:
    """Share each run's total evenly. Runs that touch are batches; others are late reports."""
    lengths, days = stops - starts, days_of(starts, stops)
    totals = sum_per_run(np.nan_to_num(ledger.cases[days]), lengths)
    ledger.cases[days] = np.repeat(totals / lengths, lengths)
    ledger.span[days] = np.repeat(lengths, lengths)
    ledger.block[days], ledger.block[starts] = 0, lengths
    notes = ledger.notes
    notes[ledger.without_errors(days)] = Repair.CATCH_UP

    firsts = np.flatnonzero(ledger.block > 0)
    ends = firsts + ledger.block[firsts]
    touching = np.flatnonzero(ends[:-1] == firsts[1:])
    batches = np.concatenate([touching, touching + 1])
    days = days_of(firsts[batches], ends[batches])
    notes[days[notes[days] == Repair.CATCH_UP]] = Repair.BATCH


def follow_trend(ledger: Ledger) -> None:
    """Tilt long blocks towards the days around them, as steps would make R swing every week."""
    cases = ledger.cases
    starts = np.flatnonzero(ledger.block >= SHORTEST_TILTED)
    lengths = ledger.block[starts]
    stops, rate = starts + lengths, cases[starts]
    distance = (lengths + 7) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        rise_in = np.log(rate / mean_between(cases, starts - 7, starts)) / distance
        rise_out = np.log(mean_between(cases, stops, stops + 7) / rate) / distance
        # The harmonic mean stays near the gentler slope, and is 0 at a peak or trough.
        slope = np.where(rise_in * rise_out > 0, 2 / (1 / rise_in + 1 / rise_out), 0)
    one_side = np.fmax(rise_in, rise_out)
    at_end = (np.isnan(rise_in) | np.isnan(rise_out)) & np.isfinite(one_side)
    at_end &= lengths <= LONGEST_TILTED_AT_END
    slope = np.where(at_end, one_side, slope)
    limit = np.minimum(STEEPEST, LARGEST_TILT / lengths)
    days = days_of(starts, stops)
    shape = np.exp(
        np.repeat(np.clip(slope, -limit, limit), lengths) * (days - np.repeat(starts, lengths))
    )
    cases[days] = shape * np.repeat(rate * lengths / sum_per_run(shape, lengths), lengths)
