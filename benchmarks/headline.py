"""The headline R beside that of the first release, on known outbreaks and on real counts.

It needs others' benchmarks, so it is run by itself:

    python -m benchmarks.headline --mirror DIR --benchmarks DIR
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import click
import numpy as np

from benchmarks import headline_calls as calls
from benchmarks.release import Job, Release, unpacked_release
from benchmarks.report import BenchmarkError, Row, cpu_seconds
from site_builder import rt
from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.holidays import holiday_days
from site_builder.analysis.model import Rules
from site_builder.analysis.settings import assumptions_for
from site_builder.arrays import Floats
from site_builder.cleaning.weekly_totals import spread_weeks
from site_builder.config import load_settings
from site_builder.errors import AtlasError
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Counts, Estimate
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.validation.experiments import outbreaks as known
from site_builder.validation.studies import coverage

_HOSPITALS = ("us-flu", "us-covid", "us-rsv")
_WEEKS_GIVEN = 40  # of the past, to the release on each week; its memory is shorter
_EPIESTIM = """
for (name in c("Smallpox1972", "Measles1861", "SARS2003", "Flu2009", "Flu1918")) {
  outbreak <- get(data(list = name, package = "EpiEstim"))
  cases <- outbreak$incidence
  cat(if (is.data.frame(cases)) cases$I else cases, "|", outbreak$si_distr, "\\n")
}"""


def _row(work: str, ours: float, theirs: float, form: str, most: float | None = None) -> Row:
    target, met = ("", None) if most is None else (f"at most {most:{form}}", ours <= most)
    return Row(work, f"{ours:{form}}", f"{theirs:{form}}", target, met)


def _covering(work: str, ours: float, theirs: float, least: float) -> Row:
    return Row(work, f"{ours:.1%}", f"{theirs:.1%}", f"{least:.0%} or more", ours >= least)


def _job(counts: Counts, assumptions: Assumptions) -> Job:
    return counts.cases, assumptions.generation.weights, counts.span


def _run(each: calls.Real) -> Estimate:
    return METHODS[HEADLINE].run(each.counts, each.assumptions, 0)


def _known_rows(release: Release, folder: Path) -> Iterator[Row]:
    sets = {f"Simulated, {size:,} a day": known.simulated(size) for size in known.SIZES}
    sets |= {label: known.published(folder, name) for name, label in known.PUBLISHED.items()}
    for label, outbreaks in sets.items():
        found = release.run([_job(each.counts, each.assumptions) for each in outbreaks])
        old = [each.by_infection(one) for each, (one, _) in zip(outbreaks, found, strict=True)]
        now, later = zip(*(each.readings() for each in outbreaks), strict=True)
        ours, revised, theirs = known.scores(outbreaks, now, later, [one[:3] for one in old])
        yield _covering(f"{label}: coverage", ours.coverage, theirs.coverage, 0.9)
        # Without a delay, the release was already as it should be.
        most = theirs.interval_score * (1.0 if label.startswith("rtestim") else 0.7)
        yield _row(f"{label}: score", ours.interval_score, theirs.interval_score, ".3f", most)
        aims = (0.045, 0.03) if label == known.PUBLISHED["eth-cases"] else (None, None)
        yield _row(f"{label}: error", ours.error, theirs.error, ".3f", aims[0])
        yield _row(f"{label}: error, revised", revised.error, theirs.error, ".3f", aims[1])
        gaps = []
        for each, one in zip(outbreaks, old, strict=True):
            chance = each.by_infection(each.run().extra["p_growing"][None])[0]
            gaps += calls.days_later(each.true_r, chance, one[3])
        yield _row(f"{label}: days late at {len(gaps)} turns", float(np.median(gaps)), 0, "g", 3)


def _undelayed_rows(release: Release) -> Iterator[Row]:
    """The study of ``validate coverage``, whose truth is the week's mean R."""
    weights = rt.generation_time("hotz").weights
    for size in coverage.SIZES:
        study = coverage.simulate_series(size, 3)
        old = np.stack(
            [one[:3] for one, _ in release.run([(c, weights, None) for c in study.cases])], 1
        )
        new = np.stack([known.bounds_of(rt.atlas(cases)) for cases in study.cases], 1)
        truth = np.where(np.isnan(old[0] + new[0]), np.nan, study.weekly_r)[:, 21:]
        ours, theirs = (coverage.score_bounds(each[..., 21:], truth) for each in (new, old))
        label, most = f"No delay, {size:,} a day", theirs.interval_score
        yield _covering(f"{label}: coverage", ours.coverage, theirs.coverage, 0.92)
        yield _row(f"{label}: score", ours.interval_score, most, ".3f", most)


def _real(kind: str, mirror: str) -> list[calls.Real]:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "atlas.toml")
        config.write_text(f'[sources.{kind}]\nkind = "{kind}"\n')
        settings = load_settings(config).sources[kind]
    source = read_feed(kind, Downloader(mirror=mirror))
    dataset = repair_source(source, Rules(), assumptions_for(settings, source))
    return [
        calls.Real(
            place,
            replace(dataset.repaired[place.id].counts, holidays=holiday_days(dataset, place)),
            dataset.assumptions,
        )
        for place in source.places
    ]


def _both(release: Release, series: Sequence[calls.Real]) -> tuple[list[Floats], list[Floats]]:
    """Our P(R > 1) for each series, and the release's."""
    found = release.run([_job(each.counts, each.assumptions) for each in series])
    return [_run(each).extra["p_growing"] for each in series], [one[3] for one, _ in found]


def _german_rows(release: Release, mirror: str) -> Iterator[Row]:
    places = _real("rki", mirror)
    states = [each for each in places if each.region.parent in (None, "germany")]
    districts = [each for each in places if each not in states]
    for label, series, aims in (
        ("Germany and its states", states, (0.13, None)),
        ("German districts", districts, (None, 0.08)),
    ):
        ours, theirs = (calls.reversed_and_contradicted(series, p) for p in _both(release, series))
        yield _row(f"{label}: firm calls reversed", ours[0], theirs[0], ".1%", aims[0])
        yield _row(f"{label}: firm calls contradicted", ours[1], theirs[1], ".1%", aims[1])

    some = districts[::20]
    days = sum(each.counts.cases.size for each in some) / 1e6
    seconds = [spent for _, spent in release.run([_job(e.counts, e.assumptions) for e in some] * 3)]
    ours_spent = cpu_seconds(lambda: [_run(each) for each in some])
    theirs_spent = np.reshape(seconds, (3, -1)).sum(axis=1).min()
    yield _row("Microseconds per region-day", ours_spent / days, theirs_spent / days, ".1f", 12)

    series = _real("de-flu", mirror)
    new, old = (calls.christmas_declines(series, each) for each in _both(release, series))
    yield _row(
        f"Of {new.size} rising flu seasons, declining at Christmas", new.sum(), old.sum(), "d", 2
    )


def _brier_row(release: Release, kind: str, mirror: str) -> Row:
    """The release gets each week's days rebuilt without the weeks after it."""
    series, jobs = _real(kind, mirror), []
    for each in series:
        for week in calls.brier_weeks(each):
            daily = spread_weeks(each.weeks[: week + 1][-_WEEKS_GIVEN:]).ravel()
            jobs.append((daily, each.assumptions.generation.weights, np.full(daily.size, 7.0)))
    theirs = np.array([one[3, -1] for one, _ in release.run(jobs)])
    ours = np.hstack([_run(e).extra["p_growing"][6::7][calls.brier_weeks(e)] for e in series])
    errors = (np.array([ours, theirs]) - np.hstack([calls.rose(each) for each in series])) ** 2
    new, old = errors[:, ~np.isnan(errors).any(axis=0)].mean(axis=1)
    return _row(f"{kind}: Brier score", new, old, ".3f", 0.85 * old)


def _small_outbreak_rows(release: Release, mirror: str) -> Iterator[Row]:
    if not shutil.which("Rscript"):
        raise BenchmarkError("Rscript is missing. Install EpiEstim (Debian: r-cran-epiestim).")
    lines = subprocess.run(["Rscript", "-e", _EPIESTIM], capture_output=True, text=True, check=True)
    clear = ours = theirs = 0
    for line in lines.stdout.splitlines():
        cases, weights = (np.array(part.split(), np.float64) for part in line.split("|"))
        days = calls.clear_growth(cases, weights / weights.sum())
        ((old, _),) = release.run([(cases, weights, None)])
        clear, theirs = clear + days.sum(), theirs + (old[3, days] > 0.75).sum()
        ours += (rt.atlas(cases, weights[1:]).extra["p_growing"][days] > 0.75).sum()
    work = f"Of {clear} days of clear growth in EpiEstim's outbreaks, called"
    yield Row(work, str(ours), str(theirs), "85 or more", ours >= 85)

    nation = _real("us-measles", mirror)[0]
    ((old, _),) = release.run([_job(nation.counts, nation.assumptions)])
    ours_swing, old_swing = (
        np.nanpercentile(np.abs(np.diff(r[6::7])), 90) for r in (_run(nation).r, old[0])
    )
    yield _row("US measles: R's change in a week, 90th percentile", ours_swing, old_swing, ".2f")


@click.command()
@click.option("--mirror", metavar="DIR|URL", help="Stands in for raw.githubusercontent.com.")
@click.option(
    "--benchmarks",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    required=True,
    help="As for rt-atlas validate.",
)
def main(mirror: str, benchmarks: Path) -> None:
    """Print ours, the release's and the target for each row. Exits with 1 if one is missed."""
    all_met = True
    try:
        with unpacked_release() as release:
            for row in chain(
                _known_rows(release, benchmarks),
                _undelayed_rows(release),
                _german_rows(release, mirror),
                (_brier_row(release, kind, mirror) for kind in _HOSPITALS),
                _small_outbreak_rows(release, mirror),
            ):
                missed = row.met is not None and not row.met
                all_met &= not missed
                verdict = "  MISSED" if missed else ""
                click.echo(f"{row.work:<62}{row.ours:>7}{row.peer:>8}  {row.target}{verdict}")
    except (BenchmarkError, AtlasError) as error:
        raise click.ClickException(str(error)) from None
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    main()
