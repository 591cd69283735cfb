"""Building a site in a test, and reading it back."""

import csv
import json
import posixpath
from datetime import UTC, datetime
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

from click.testing import CliRunner

from site_builder.cli import main

DEMO_EPOCH = str(int(datetime(2026, 12, 23, tzinfo=UTC).timestamp()))


def run(*arguments, **options):
    return CliRunner().invoke(
        main, [str(each) for each in arguments], catch_exceptions=False, **options
    )


def build(out, *flags):
    result = run("build", "--out", out, *flags)
    assert result.exit_code == 0, result.output
    assert "failed and is left out" not in result.output
    return out


def index_of(site):
    return json.loads((site / "data" / "regions.json").read_text("utf-8"))


def regions_of(site):
    return {f"{each['source']}/{each['id']}": each for each in index_of(site)["regions"]}


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class Html(HTMLParser):
    """A page's links, anchors, tags and visible text."""

    def __init__(self, path):
        super().__init__()
        self.links, self.loads, self.ids, self.tags, self._text = [], [], set(), [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.append(tag)
        self.ids.add(attributes.get("id"))
        for name in ("href", "src", "data-figures", "data-history"):
            if name in attributes:
                (self.links if tag == "a" else self.loads).append(attributes[name])

    def handle_data(self, data):
        if self.lasttag not in ("script", "style"):
            self._text.append(data)

    @property
    def text(self):
        return " ".join("".join(self._text).split())


def broken_links(site):
    """Links to nothing, anchors that are not there, and anything loaded from another host."""
    files = {path.relative_to(site).as_posix() for path in site.rglob("*")}
    pages = {name: Html(site / name) for name in files if name.endswith(".html")}
    del pages["404.html"]  # it is served at any address, so its links start at the root
    broken = []
    for name, page in pages.items():
        for link in {*page.links, *page.loads}:
            parts = urlsplit(link)
            if parts.scheme and link not in page.loads:
                continue
            target = posixpath.join(posixpath.dirname(name), unquote(parts.path))
            target = posixpath.normpath(target) if parts.path else name
            exists = not parts.netloc and target in files
            if not exists or (parts.fragment and parts.fragment not in pages[target].ids):
                broken.append((name, link))
    return broken
