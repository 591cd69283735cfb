"""The default site from the mirror, beside EpiEstim's Cori alone on as many region-days."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import peers
from benchmarks.report import Row, Usage, at_most, run_atlas
from site_builder.rt import generation_time
from site_builder.sources.catalogue import feeds

_DISTRICTS = 40
_CORES = 2


def measure(mirror: Path) -> Iterator[Row]:
    series, weights = peers.districts(mirror, _DISTRICTS), generation_time("hotz").weights
    spent = sum(peers.epiestim("cori", cases, weights).seconds for cases in series)
    per_region_day = spent / sum(map(len, series))
    live = [feed.id for feed in feeds().values() if not (feed.simulated or feed.covid_presets)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        config, site = folder / "atlas.toml", folder / "site"
        config.write_text("version = 1\n")  # every feed of the catalogue, in three languages

        def build(out: Path, *flags: str | Path) -> Usage:
            cache = folder / "cache"
            return run_atlas("build", "--jobs", str(_CORES), "--cache", cache, "--out", out, *flags)

        real = ("--config", config, "--mirror", mirror)
        # As in the daily job, the kernels are compiled and the cache has been used before.
        build(folder / "demo", "--demo")
        build(folder / "warm-up", *real, "--only", ",".join(["dpc", *live]))
        demo = build(folder / "demo", "--demo")
        feeds_alone = build(folder / "live", *real, "--only", ",".join(live))
        usage = build(site, *real)
        region_days = _region_days(site / "data")
        size = sum(path.stat().st_size for path in site.rglob("*") if path.is_file())
    peer = per_region_day * region_days
    yield Row(
        f"Build of {region_days:,} region-days on {_CORES} cores",
        f"{usage.seconds:.1f} s, {usage.seconds / peer:.2f} of the peer",
        f"EpiEstim: {peer:.0f} s, scaled up from {len(series)} districts",
        "at most 0.18 of the peer",
        usage.seconds <= 0.18 * peer,
    )
    busy = usage.cpu_seconds / usage.seconds
    yield Row(f"Cores kept busy, of {_CORES}", f"{busy:.2f}", "", "at least 1.7", busy >= 1.7)
    yield at_most("Peak memory of all its processes", usage.peak_gb, 2, "GB")
    yield at_most("Size of the site", size / 1e6, 500, "MB")
    yield at_most(f"The {len(live)} live feeds alone", feeds_alone.seconds, 15, "s")
    yield at_most("A second build of the demo", demo.seconds, 10, "s")


def _region_days(data: Path) -> int:
    regions = json.loads((data / "regions.json").read_bytes())["regions"]
    files = (data / region["source"] / f"{region['id']}.csv" for region in regions)
    return sum(path.read_bytes().count(b"\n") - 1 for path in files)
