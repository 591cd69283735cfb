"""Add a release's folder: ``python -m tests.released.record DEMO_SITE REAL_SITE``."""

import json
import shutil
import sys
import textwrap
import threading
import tomllib
from datetime import date
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from site_builder.config import Settings, TableSettings
from tests.released import kept, offer, project, site_record
from tests.released.compare import keys_in

_RELEASES = "simulated-releases.csv --release-column issued --where strain=A"
# They run in the stored project.
_COMMANDS = (
    "estimate simulated-local.csv --local-column here --imported-column abroad --method all",
    "estimate simulated-areas.csv --wide",
    f"estimate {_RELEASES} --as-of 2024-01-25",
    "estimate simulated-days.csv --method cori --window 5 --level 0.9",
    f"nowcast {_RELEASES}",
    "sources",
    "forecast simulated-local.csv --count-column here",
    "dispersion simulated-areas.csv --wide --reporting-rate 0.5",
    "ifr --deaths 20 --population 40000 --positives 90 --tested 900 --json",
    "ifr --studies simulated-surveys.csv --json",
)
# A real feed has these only while its last counts are incomplete, which depends on the day and on
# the releases kept so far. The demo promises them.
_COLUMNS_OF_THE_DAY = ("nowcast", "nowcast_lo", "nowcast_hi")
_STARTER_DAY = date(2024, 7, 1)  # the sample is shortest on the first day of a season
_WIDTH = 100


def record(folder, demo_site, real_site):
    assert not folder.exists(), f"{folder} exists, and a release's record is never written twice."
    keys = _settings_keys()
    unused = {*keys} - keys_in(tomllib.loads(project.SETTINGS))
    assert not unused, f"Add these keys to project.py: {unused}"
    with TemporaryDirectory() as scratch:  # so that a failure leaves no half of a record
        draft = Path(scratch) / "record"
        _write_record(draft, Path(scratch), keys, demo_site, real_site)
        shutil.copytree(draft, folder, ignore=shutil.ignore_patterns("*.lock"))


def _write_record(folder, scratch, keys, demo_site, real_site):
    stored = folder / "project"
    stored.mkdir(parents=True)
    builds = _store_projects(folder, scratch)
    records = {
        "python": offer.python_api(brief=True),
        "commands": offer.commands(),
        "outputs": {line: offer.output(line, stored) for line in _COMMANDS},
        "settings": keys,
        "builds": builds,
        "kept": kept.store(folder / "kept"),
        "demo-site": site_record.promises(demo_site),
        "real-site": site_record.promises(real_site, but_for=_COLUMNS_OF_THE_DAY),
    }
    for name, content in records.items():
        (folder / f"{name}.json").write_text(_compact(content) + "\n", "utf-8")


def _store_projects(folder, scratch):
    """Write a project and let a build fill its cache; keep what ``init`` writes as well."""
    project.write_tables(folder / "project", scratch)
    offer.run("init starter", scratch, _STARTER_DAY)
    shutil.copytree(
        scratch / "starter", folder / "starter", ignore=shutil.ignore_patterns(".*", "*.md")
    )
    build = f"build --config project/atlas.toml --cache project/cache --only {project.TABLES}"
    handler = partial(SimpleHTTPRequestHandler, directory=scratch)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        settings = project.SETTINGS.replace("SERVER", address)
        (folder / "project/atlas.toml").write_text(settings, "utf-8")
        offer.run(f"{build} --mirror {address} --jobs 1 --out '{scratch}/project-site'", folder)
        server.shutdown()
    starter = "build --config starter/atlas.toml --cache starter/cache"
    offer.run(f"{starter} --offline --jobs 1 --out '{scratch}/starter-site'", folder)
    return {
        name: {"command": line, "read": _as_read(scratch / f"{name}-site")}
        for name, line in (("project", build), ("starter", starter))
    }


def _as_read(site):
    """A preset's values are not the user's, and a later release may correct them."""
    read = offer.as_read(site)
    for facts in read.values():
        if "disease" in facts:
            del facts["generation_time"], facts["delay_days"], facts["k"]
    return read


def _settings_keys():
    schemas = [model.model_json_schema() for model in (Settings, TableSettings)]
    sections = [each for schema in schemas for each in (schema, *schema["$defs"].values())]
    keys = {key for section in sections for key in section.get("properties", ())}
    return sorted(keys - {"options"})  # a table's options stand in its section itself


def _compact(value, indent=""):
    """JSON with as much on a line as fits."""
    line, inner = json.dumps(value), indent + "  "
    if len(indent + line) < _WIDTH - 20 or not isinstance(value, dict | list):
        return line
    if isinstance(value, dict):
        items = [f"{inner}{json.dumps(key)}: {_compact(v, inner)}" for key, v in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _compact(v, inner) for v in value) + f"\n{indent}]"
    # NUL holds the place of the spaces within an item, where no line may break.
    words = ", ".join(json.dumps(item).replace(" ", "\0") for item in value)
    lines = textwrap.wrap(
        words, _WIDTH - len(inner), break_long_words=False, break_on_hyphens=False
    )
    return "[\n" + "".join(f"{inner}{each}\n" for each in lines).replace("\0", " ") + f"{indent}]"


if __name__ == "__main__":
    record(Path(__file__).parent / version("rt-atlas"), *map(Path, sys.argv[1:]))
