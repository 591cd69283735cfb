"""The whole build from the mirror, beside EpiEstim's Cori alone on as many region-days."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import peers
from benchmarks.report import Row, at_most, run_atlas
from site_builder.rt import generation_time


def measure(mirror: Path) -> Iterator[Row]:
    series, weights = peers.districts(mirror), generation_time("hotz").weights
    spent = sum(peers.epiestim("cori", cases, weights).seconds for cases in series)
    per_region_day = spent / sum(map(len, series))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        config, site = folder / "atlas.toml", folder / "site"
        config.write_text("version = 1\n")  # the three built-in sources, in three languages
        build = ("build", "--config", config, "--mirror", mirror, "--jobs", "2")
        run_atlas(*build, "--only", "dpc", "--out", folder / "warm-up")  # compiles the kernels
        usage = run_atlas(*build, "--out", site)
        region_days = _region_days(site / "data")
        size = sum(path.stat().st_size for path in site.rglob("*") if path.is_file())
    peer = per_region_day * region_days
    yield Row(
        f"Build of {region_days:,} region-days on 2 cores",
        f"{usage.seconds:.1f} s, {usage.seconds / peer:.2f} of the peer",
        f"EpiEstim: {peer:.0f} s, scaled up from {len(series)} districts",
        "at most 0.6 of the peer",
        usage.seconds <= 0.6 * peer,
    )
    yield at_most("Peak memory", usage.peak_gb, 2, "GB")
    yield at_most("Size of the site", size / 1e6, 450, "MB")


def _region_days(data: Path) -> int:
    regions = json.loads((data / "regions.json").read_bytes())["regions"]
    files = (data / region["source"] / f"{region['id']}.csv" for region in regions)
    return sum(path.read_bytes().count(b"\n") - 1 for path in files)
