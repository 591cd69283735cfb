"""The headline R against the true R by date of infection, where reports come late."""

from collections.abc import Iterator, Sequence

from site_builder.validation.check import (
    Check,
    RealData,
    at_least,
    at_most,
    beside_peer,
    own_target,
    skipped_benchmark,
    under,
)
from site_builder.validation.experiments.outbreaks import (
    PUBLISHED,
    SIZES,
    Known,
    bounds_of,
    published,
    scores,
    simulated,
)

TITLE = "The headline R by date of infection"

_PEER_NAMES = {"eth": "ETH"}
_HINDSIGHT = "The peer's stored estimates were made from the whole series, as atlas_revised is."
_LARGEST_ERRORS = {"eth-cases": (0.045, 0.03)}  # of atlas and atlas_revised


def checks(real: RealData) -> Iterator[Check]:
    for size in SIZES:
        yield from outbreak_checks(f"Simulated, {size:,} a day", simulated(size))
    for name, label in PUBLISHED.items():
        if real.benchmarks is None:
            yield skipped_benchmark(label)
        else:
            outbreaks = published(real.benchmarks, name)
            yield from outbreak_checks(label, outbreaks, _LARGEST_ERRORS.get(name))


def outbreak_checks(
    label: str, outbreaks: Sequence[Known], largest_errors: tuple[float, float] | None = None
) -> Iterator[Check]:
    now, later = zip(*(each.readings() for each in outbreaks), strict=True)
    window = [each.by_infection(bounds_of(each.run("cori"))) for each in outbreaks]
    ours, revised, cori = scores(outbreaks, now, later, window)
    covering = at_least(0.9, ".0%")
    yield own_target(f"{label}: coverage", ours.coverage, covering, form=".1%")
    yield own_target(f"{label}: coverage, revised", revised.coverage, covering, form=".1%")
    ratio = ours.interval_score / cori.interval_score
    yield own_target(f"{label}: score over cori's", ratio, under(0.5), form=".2f")
    if largest_errors:
        for kind, found, most in zip(
            ("", ", revised"), (ours, revised), largest_errors, strict=True
        ):
            yield own_target(f"{label}: error{kind}", found.error, at_most(most), form=".3f")

    for peer in outbreaks[0].peers:
        *both, theirs = scores(outbreaks, now, later, [each.peers[peer] for each in outbreaks])
        name = _PEER_NAMES.get(peer, peer)
        for reading, found in zip(("atlas", "atlas_revised"), both, strict=True):
            for quantity, value, their_value, form in (
                ("error", found.error, theirs.error, ".3f"),
                ("coverage", found.coverage, theirs.coverage, ".1%"),
                ("score", found.interval_score, theirs.interval_score, ".2f"),
            ):
                row = f"{label}: {quantity} of {reading}"
                yield beside_peer(row, value, name, their_value, form=form, remark=_HINDSIGHT)
