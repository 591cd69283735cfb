"""Repairs for a source that counts by week."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning.ledger import runs
from site_builder.cleaning.model import Cleaned, Faults, Repair
from site_builder.cleaning.rules.silences import COLLAPSE
from site_builder.cleaning.versions import as_published, unknown_days
from site_builder.cleaning.weekly_totals import REACH_WEEKS, neighbours, spread_weeks

# Judgements, not fitted. The tests hold a simulated season untouched in each of its weeks.
BOUNCE_RATIO = 1.5  # to the usual count, for the week that cancels a negative one
NEVER_NEXT_TO_ZERO = 50.0  # cases a week, on each known side of it
CATCH_UP_SHARE = 0.5  # of the missing weeks' cases, which the next week must hold
LONGEST_SPREAD = 13  # weeks: a quarter of a year
PENDING_WEEKS = 3
SMALLEST_BACKLOG = 100.0  # cases too many
BACKLOG_RATIO = 5.0  # to the largest of two weeks on either side
LAST_WEEK_MARGIN = 2  # times that ratio in the last week, which may start a wave
CLEARING_RATIO = 3.0  # to the two weeks before, if the two after it collapse, as R then would
SHOULDER_RATIO = 3.0  # of a week beside a peak to the weeks beyond, which makes it an outbreak
SMALLEST_SHOULDER = 5.0  # cases
DECLINE_RATIO = 3.0  # of the peak to the last week before zeros that are an outbreak's end
DECLINE_WEEKS = 6  # in which that peak lies
BRIEF_WEEKS = 3  # an outbreak that is no older can end within a week,
BRIEF_RISE, BRIEF_FALL = 20.0, 1.5  # if it rose by this factor, and its last week fell by this one
ZERO_OFFSET = 0.5  # cases, so that a zero does not settle a geometric mean
_SETTLING_WEEKS = 7  # without a suspect one, after which later weeks change no earlier repair


def clean_weeks(
    reported: Floats, sure: Bools, excluded: Bools, raw: bool, faults: Faults = Faults.ANY
) -> Cleaned:
    """Repair totals that stand on the last day of each week, and rebuild daily counts from them."""
    size = np.array([reported.size])
    rows = week_versions(reported, sure, excluded, size, size, reported.size, raw, faults=faults)
    return Cleaned(rows.cases[0], rows.notes[0], rows.span[0])


def week_versions(
    reported: Floats,
    sure: Bools,
    excluded: Bools,
    stops: Ints,
    ends: Ints,
    days: int,
    raw: bool,
    releases: Ints | int = 0,
    faults: Faults = Faults.ANY,
) -> Cleaned:
    """Row i holds the ``days`` days before ``ends[i]``, repaired from ``reported[:stops[i]]``.

    ``reported`` and ``sure`` may have a row per release, of which row i takes ``releases[i]``.
    """
    last_days = np.arange(excluded.size)[::-7][::-1]
    totals, sure = np.atleast_2d(reported)[:, last_days], np.atleast_2d(sure)[:, last_days]
    ruled_out = np.zeros(last_days.size, np.bool_)
    ruled_out[np.searchsorted(last_days, np.flatnonzero(excluded))] = True

    # Each version's latest weeks, after an unknown one that parts it from the version before.
    width = days // 7 + 2 + REACH_WEEKS
    release, known = np.broadcast_to(releases, stops.shape), np.searchsorted(last_days, stops)
    latest = release[:, None], known[:, None] + np.arange(width + 1)
    before = (0, 0), (width + 1, 0)
    weeks = _as_weeks(np.pad(totals, before, constant_values=np.nan)[latest])
    _discard(weeks, np.s_[:, 0], Repair.UNKNOWN)
    suspect = np.pad(_suspect(totals) | ruled_out, before)[latest] & (not raw)
    if (rows := np.flatnonzero(suspect.any(axis=1))).size:
        # Versions whose faults lie well back share one repair, but for their last two weeks.
        settled = ~suspect[rows, -_SETTLING_WEEKS:].any(axis=1)
        keys = release[rows] * (last_days.size + 1) + np.where(settled, known.max(), known[rows])
        distinct, repair = np.unique(keys, return_inverse=True)
        of_release, lengths = np.divmod(distinct, last_days.size + 1)
        repaired = _repaired(totals[of_release], sure[of_release], ruled_out, lengths, faults)
        week = known[rows, None] + np.arange(-width, 0)
        row, column = np.nonzero((week >= 0) & (week < (known[rows] - 2 * settled)[:, None]))
        own, kept = (repair[row], week[row, column]), (rows[row], column + 1)
        weeks.cases[kept], weeks.span[kept] = repaired.cases[own], repaired.span[own]
        weeks.notes[kept] = repaired.notes[own]
    daily = spread_weeks(weeks.cases.ravel()).reshape(stops.size, 7 * (width + 1))

    wanted = ends[:, None] + np.arange(-days, 0)
    rows, columns = np.nonzero((wanted >= 0) & (wanted < stops[:, None]))
    day = wanted[rows, columns] - stops[rows]  # counted from the end
    result = unknown_days(stops.size, days)
    result.cases[rows, columns] = daily[rows, day]
    result.notes[rows, columns] = weeks.notes[rows, day // 7]
    result.span[rows, columns] = weeks.span[rows, day // 7]
    return result


def _as_weeks(totals: Floats) -> Cleaned:
    weeks = as_published(totals)
    weeks.notes[weeks.notes == 0] = Repair.WEEKLY
    return Cleaned(weeks.cases, weeks.notes, 7 * weeks.span)


def _suspect(totals: Floats) -> Bools:
    """In rows of weeks, those that a rule may change, or the week before. Most need no repair."""
    padded = np.pad(totals, ((0, 0), (2, 0)), constant_values=np.inf)
    before, earlier = padded[:, 1:-1], padded[:, :-2]
    last_report = np.maximum.accumulate((totals != 0) * np.arange(totals.shape[1]), axis=1)
    after_many = ~(np.take_along_axis(totals, last_report, axis=1) < NEVER_NEXT_TO_ZERO)
    # A backlog towers over both weeks before it, unless a repair has discarded or lowered one.
    lower = np.minimum(before, earlier)
    jump = (totals >= CLEARING_RATIO * lower) & (totals - lower >= SMALLEST_BACKLOG)
    faulty = ~(totals >= 0) | ((totals == 0) & after_many)
    return np.asarray(faulty | jump)


def _repaired(
    totals: Floats, sure: Bools, excluded: Bools, lengths: Ints, faults: Faults
) -> Cleaned:
    """Repair the first ``lengths`` weeks of each row, as if there were no later ones."""
    inside = np.arange(totals.shape[1]) < lengths[:, None]
    totals = np.where(inside, totals, np.nan)
    weeks = _as_weeks(totals)

    def series(row: int) -> Cleaned:
        own = row, slice(lengths[row])
        return Cleaned(weeks.cases[own], weeks.notes[own], weeks.span[own])

    _discard(weeks, totals < 0, Repair.REVISION)
    _discard(weeks, excluded & inside, Repair.EXCLUDED)
    for row, week in np.argwhere((totals < 0) & ~excluded).tolist():
        _share_bounce(series(row), week, totals[row, week])
    zero = (weeks.cases == 0) & (totals == 0) & ~sure & (faults is Faults.ANY)
    missing = zero | ((weeks.notes == Repair.UNKNOWN) & inside)
    for row, start, stop in _gaps(missing, weeks.cases, lengths):
        _settle_gap(series(row), zero[row], start, stop, catch_ups=faults is not Faults.NONE)
    if faults is Faults.ANY:
        _discard(weeks, _backlogs(weeks.cases), Repair.BACKLOG)

    before, after = neighbours(weeks.cases + ZERO_OFFSET)
    alone = np.isnan(weeks.cases) & ~np.isnan(before + after)
    weeks.cases[alone] = np.maximum(np.sqrt(before * after)[alone] - ZERO_OFFSET, 0)
    weeks.notes[alone & (weeks.notes == Repair.UNKNOWN)] = Repair.FILLED
    return weeks


def _discard(weeks: Cleaned, which: Bools | slice | tuple[slice, int], note: Repair) -> None:
    weeks.cases[which], weeks.notes[which], weeks.span[which] = np.nan, note, np.inf


def _share(weeks: Cleaned, start: int, stop: int, total: float, note: Repair) -> None:
    weeks.cases[start:stop], weeks.notes[start:stop] = total / (stop - start), note
    weeks.span[start:stop] = 7 * (stop - start)


def _count(weeks: Cleaned, week: int) -> float:
    return float(weeks.cases[week]) if 0 <= week < weeks.cases.size else np.nan


def _share_bounce(weeks: Cleaned, week: int, negative: float) -> None:
    """A negative week shares its net count with a neighbour that is large enough to cancel it."""
    for partner in sorted((week - 1, week + 1), key=lambda near: -np.fmax(_count(weeks, near), 0)):
        start, count = min(week, partner), _count(weeks, partner)
        usual = np.fmax(_count(weeks, start - 1), _count(weeks, start + 2))
        if count + negative >= 0 and not count < BOUNCE_RATIO * usual and weeks.span[partner] == 7:
            _share(weeks, start, start + 2, count + negative, Repair.BOUNCE)
            return


def _gaps(missing: Bools, cases: Floats, lengths: Ints) -> list[list[int]]:
    """Row, start and stop of each run of missing weeks that ends its row or follows many cases."""
    width = missing.shape[1] + 2
    framed = np.zeros((len(missing), width), np.bool_)
    framed[:, 1:-1] = missing
    (rows, starts), (_, stops) = (np.divmod(edges - 1, width) for edges in runs(framed.ravel()))
    doubted = (starts > 0) & (
        (stops == lengths[rows]) | (cases[rows, starts - 1] >= NEVER_NEXT_TO_ZERO)
    )
    return list(np.column_stack((rows, starts, stops))[doubted].tolist())


def _settle_gap(weeks: Cleaned, zero: Bools, start: int, stop: int, catch_ups: bool) -> None:
    """Blank weeks, and zeros between large ones, are made up by the next week, or else unknown."""
    before, report, length = _count(weeks, start - 1), _count(weeks, stop), stop - start
    silent = before >= NEVER_NEXT_TO_ZERO and not report < NEVER_NEXT_TO_ZERO
    zeros = np.flatnonzero(zero[start:stop])
    silent = silent and not (zeros.size and _died_down(weeks, start, report))
    if stop == weeks.cases.size:
        first = start + zeros[-1] + 1 if zeros.size and not silent else start
        overdue = stop - first > PENDING_WEEKS
        _discard(weeks, slice(first, stop), Repair.STOPPED if overdue else Repair.PENDING)
    elif silent and catch_ups:
        usual = before * (_count(weeks, stop + 1) / before) ** ((length + 1) / (length + 2))
        if np.isnan(usual) and zeros.size:  # after a blank, a rise is taken as real
            usual = before
        if report >= usual * (1 + length * CATCH_UP_SHARE) and length < LONGEST_SPREAD:
            _share(weeks, start, stop + 1, report, Repair.CATCH_UP)
        else:
            _discard(weeks, slice(start, stop), Repair.UNKNOWN)


def _died_down(weeks: Cleaned, stop: int, next_report: float) -> bool:
    """Whether the weeks before ``stop`` fell so that few cases were due, and none came back."""
    last, before = _count(weeks, stop - 1), _count(weeks, stop - 2)
    past = weeks.cases[max(stop - DECLINE_WEEKS, 0) : stop]
    peak = np.nanmax(past)
    faded = DECLINE_RATIO * last <= peak and last * last < NEVER_NEXT_TO_ZERO * before
    brief = (past[-BRIEF_WEEKS - 1 :] * BRIEF_RISE <= peak).any() and BRIEF_FALL * last <= before
    return bool((faded or brief) and not DECLINE_RATIO * next_report > peak)


def _backlogs(totals: Floats) -> Bools:
    (before, after), (earlier, later) = neighbours(totals), neighbours(totals, 2)
    past, future = np.fmax(before, earlier), np.fmax(after, later)
    largest = np.where(np.isnan(future), LAST_WEEK_MARGIN * past, np.fmax(past, future))
    # In the last week, a rise out of next to nothing may be the start of an outbreak.
    judged = ~np.isnan(past) & ((past >= NEVER_NEXT_TO_ZERO) | ~np.isnan(future))
    # An outbreak tails off. A peak with next to nothing after it is an office clearing its desk.
    cleared = (totals >= CLEARING_RATIO * past) & (totals >= COLLAPSE * future)
    towering = (totals >= BACKLOG_RATIO * largest) | cleared
    found: Bools = towering & (totals - largest >= SMALLEST_BACKLOG)
    # A short outbreak out of next to nothing shows in a week beside its peak.
    base, beside = np.fmax(earlier, later), np.fmax(before, after)
    shoulder = beside >= np.fmax(SHOULDER_RATIO * base, SMALLEST_SHOULDER)
    outbreak = shoulder & ~(base >= NEVER_NEXT_TO_ZERO) & ~np.isnan(after)
    return found & judged & ~outbreak
