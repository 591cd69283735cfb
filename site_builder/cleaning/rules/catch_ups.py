"""Give days without a report their share of the report that made up for them."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.ledger import Ledger, runs
from site_builder.cleaning.model import Notes, Repair
from site_builder.cleaning.neighbours import expected, mean_between, scatter
from site_builder.cleaning.rules.silences import SMALLEST_LOST
from site_builder.cleaning.spreading import spread
from site_builder.jit import kernel

# All of these are judgements, made on the built-in sources and on simulated outbreaks. None was
# fitted (docs/repairs.md, "What chose the thresholds").

LONGEST_SPREAD = 92  # days: a quarter of a year
BATCH_WAIT = 4  # days without a report on both sides, which make a report a batch
BULK_RATIO = 2  # of a batch's second part to its first, from which the second is its day
LONGEST_FIRST_WAIT = 13  # days before a batch out of nothing
AROUND_DAYS = 14  # on each side of a gap, for the level and for other missed reports

# A report after blanks must clearly hold their cases.
CLEAR_SHARE = 0.6  # of the missing cases
CLEAR_CASES = 10
CLEAR_DEVIATIONS = 3  # of the noise

# A report after zeros must clearly lack them. The missing cases are divided by these.
LOST_PARTS = 4  # what its excess stays under
TOKEN_PARTS = 10  # what a token report stays under, as after a holiday, when R would collapse

# After a long gap, spreading must not give a level that is lower by these factors.
BELOW_BOTH_SIDES = 4
BELOW_BEFORE = 10
LONGEST_BEFORE = 35  # days that give the level before; must stay within the ledger's margin


def spread_catch_ups(ledger: Ledger, quiet: Bools, silent: Bools) -> None:
    """Spread each report over the silent or blank days before it, or else make those unknown."""
    missed = silent | (ledger.notes == Repair.UNKNOWN)
    if not missed.any():
        return
    _pool_neighbours(ledger, quiet, missed)
    starts, stops = runs(missed)
    closed = ledger.inside[stops]
    starts, stops = starts[closed], stops[closed]
    covered = _covered(ledger, missed, starts, stops)
    ledger.discard(starts[~covered], stops[~covered], Repair.UNKNOWN)
    starts, stops = starts[covered], stops[covered]
    spread(ledger, starts, stops + 1)
    _spread_first_batches(ledger, starts, stops)


def spread_over_blanks(ledger: Ledger) -> None:
    """Spread only the reports that make up for blanks, so that no case is lost."""
    blank = ledger.notes == Repair.UNKNOWN
    starts, stops = runs(blank)
    closed = ledger.inside[stops]
    starts, stops = starts[closed], stops[closed]
    covered = _covered(ledger, blank, starts, stops)
    spread(ledger, starts[covered], stops[covered] + 1)


def _pool_neighbours(ledger: Ledger, quiet: Bools, missed: Bools) -> None:
    """Move a batch that came in parts, within three days, to one of them."""
    cases = ledger.cases
    starts, stops = runs(missed)
    reports = np.where(missed | quiet, 0, cases)
    later = np.fmax(reports[stops + 1], reports[stops + 2])
    keep = (stops - starts >= BATCH_WAIT) & (cases[stops] > 0) & (later > 0)
    after = ledger.notes[stops + 1]
    keep &= (after != Repair.REVISION) & (after != Repair.EXCLUDED)
    days = cases, ledger.notes, ledger.span, ledger.inside, ledger.sure
    _pool(*days, reports, quiet, missed, starts[keep], stops[keep])


@kernel
def _pool(
    cases: Floats,
    notes: Notes,
    span: Floats,
    inside: Bools,
    sure: Bools,
    reports: Floats,
    quiet: Bools,
    missed: Bools,
    starts: Ints,
    stops: Ints,
) -> None:
    for wait in range(starts.size):
        start, first = starts[wait], stops[wait]
        stop = first + (3 if reports[first + 2] > 0 else 2)
        if sure[first] or sure[first + 1] or sure[stop - 1]:
            continue
        waits = inside[stop]
        for near in range(stop, stop + BATCH_WAIT):
            waits = waits and (missed[near] or quiet[near] or not inside[near])
        if waits:
            # A weekly batch that began on time covers a week, whenever its remainder came.
            day = first if first - start == 6 else stop - 1
        elif reports[first + 1] > BULK_RATIO * cases[first]:
            day, stop = first + 1, first + 2  # the bulk came a day after reports resumed
        else:
            continue
        total = 0.0
        for near in range(first, stop):
            total += 0.0 if np.isnan(cases[near]) else cases[near]
            cases[near], missed[near], quiet[near] = 0, True, True
        cases[day], missed[day], quiet[day] = total, False, False
        notes[day], span[day] = Repair.BATCH.value, stop - first


def _covered(ledger: Ledger, missed: Bools, starts: Ints, stops: Ints) -> Bools:
    """Whether the report at the end of each gap holds the gap's cases."""
    cases, lengths = ledger.cases, stops - starts
    report = cases[stops]
    blank = np.isnan(mean_between(cases, starts, stops))
    covered = (report > 0) & (lengths < LONGEST_SPREAD) & (ledger.inside[starts - 1] | ~blank)
    habit = missed[starts - 7] & missed[stops - 8] | missed[starts + 7] & missed[stops + 6]
    habit &= lengths < 7

    doubted = np.flatnonzero(covered & ~habit & (blank | (lengths > 1) & (lengths < 7)))
    covered[doubted] = _stands_out(ledger, missed, starts[doubted], stops[doubted], blank[doubted])
    long = np.flatnonzero(covered & (lengths >= 7))
    covered[long] = _fills_long_gap(cases, starts[long], stops[long])
    return covered


def _stands_out(ledger: Ledger, missed: Bools, starts: Ints, stops: Ints, blank: Bools) -> Bools:
    """Whether the report after a one-off gap is larger than an ordinary day's.

    The benefit of the doubt goes to what was published: zeros keep their total, blanks are unknown.
    """
    cases = ledger.cases
    ordinary = np.where(missed | np.roll(missed, 1), np.nan, cases)
    usual = expected(ordinary, stops)
    missing = (stops - starts) * mean_between(ordinary, starts - 7, stops + 8)
    excess = cases[stops] - usual
    clear = (excess >= CLEAR_SHARE * missing) & (excess >= CLEAR_CASES)
    clear &= cases[stops] >= usual * np.exp(CLEAR_DEVIATIONS * scatter(ordinary, stops))
    late = np.fmax(cases[stops + 1] - expected(ordinary, stops + 1), 0)
    others = mean_between(missed.astype(np.float64), starts - AROUND_DAYS, stops + AROUND_DAYS)
    patchy = np.rint(others * (stops - starts + 2 * AROUND_DAYS)) > stops - starts
    token = cases[stops] + late < missing / TOKEN_PARTS  # however patchy the reports are
    too_small = excess + late < missing / LOST_PARTS
    lost = (token | (too_small & ~patchy)) & (missing >= SMALLEST_LOST)
    return np.where(blank, clear | (np.isnan(usual) & patchy), ~lost)


def _fills_long_gap(cases: Floats, starts: Ints, stops: Ints) -> Bools:
    """Whether spreading gives a level that is not far below that around the gap."""
    lengths = stops - starts
    rate = mean_between(cases, starts, stops + 1)
    rate = np.where(np.isnan(cases[starts]), cases[stops] / (lengths + 1), rate)
    before = mean_between(cases, starts - np.clip(lengths + 1, AROUND_DAYS, LONGEST_BEFORE), starts)
    after = mean_between(cases, stops + 1, stops + 1 + AROUND_DAYS)
    return ~((rate < np.fmin(before, after) / BELOW_BOTH_SIDES) | (rate < before / BELOW_BEFORE))


def _spread_first_batches(ledger: Ledger, starts: Ints, stops: Ints) -> None:
    """A report out of nothing that opens a wait is a batch too, as long as the one after it."""
    cases, firsts = ledger.cases, starts - 1
    opens = (
        (stops - starts >= BATCH_WAIT) & (cases[firsts] > 0) & (ledger.span[firsts] < BATCH_WAIT)
    )
    opens[1:] &= firsts[1:] != stops[:-1]
    firsts, waits = firsts[opens], np.minimum(stops - starts, LONGEST_FIRST_WAIT)[opens]
    before = firsts[:, None] - np.arange(1, LONGEST_FIRST_WAIT + 2)
    free = ~(cases[before] > 0) & ~ledger.sure[before] & (ledger.notes[before] != Repair.EXCLUDED)
    empty = np.logical_and.accumulate(free, axis=1)
    room = np.minimum((empty & ledger.inside[before]).sum(axis=1), waits)
    alone = empty[:, BATCH_WAIT - 1]
    spread(ledger, (firsts - room)[alone & (room > 0)], firsts[alone & (room > 0)] + 1)
