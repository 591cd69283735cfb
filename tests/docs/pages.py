"""The manual's pages, read as GitHub reads them."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])


@dataclass(frozen=True)
class Block:
    language: str
    title: str | None
    text: str
    line: int  # of its opening fence


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    for token in _tokens(page):
        if token.type == "fence":
            language, _, rest = token.info.strip().partition(" ")
            title = re.search(r'title="(.+?)"', rest)
            yield Block(language, title and title[1], token.content, token.map[0] + 1)


def broken_links(page):
    """Each relative link or picture that leads nowhere."""
    for inline in _tokens(page):
        for token in inline.children or ():
            address = token.attrGet("href") or token.attrGet("src")
            if address and not urlsplit(address).scheme and not _leads_somewhere(page, address):
                yield address


def _leads_somewhere(page, address):
    path, _, anchor = unquote(address).partition("#")
    target = page.parent / path if path else page
    if anchor and target.suffix == ".md":
        return target.is_file() and anchor in _anchors(target)
    return target.exists()


def _anchors(page):
    tokens, seen = _tokens(page), Counter()
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            words = "".join(part.content for part in tokens[at + 1].children)
            slug = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
            yield f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1


@cache
def _tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))
