"""Headless Chromium on a site under a sub-path. Any error or request elsewhere fails the test."""

import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright

from site_builder.cli.server import open_server
from tests.measures import measures_site  # noqa: F401
from tests.support import unavailable

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
PATIENCE_MS = 60_000 if os.environ.get("CI") else 20_000


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", ""), "google-chrome", "chromium", "chromium-browser")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        unavailable("no Chromium on the PATH (or name one in CHROMIUM)")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """``visit(site, path)`` gives a page; further arguments describe the reader's browser."""
    (tmp_path / "index.html").touch()
    contexts, faults = [], []
    with open_server(tmp_path, 0) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        base = f"http://127.0.0.1:{server.server_port}/some/path/"

        def refuse(route):
            faults.append(f"request outside the site: {route.request.url}")
            route.abort()

        def open_page(site, path, *, today=None, before=None, **options):
            link = tmp_path / "some" / "path"
            if not link.exists():
                link.parent.mkdir()
                link.symlink_to(site)
            contexts.append(context := browser.new_context(base_url=base, **options))
            context.set_default_timeout(PATIENCE_MS)
            context.route(lambda url: not url.startswith((base, "blob:")), refuse)
            page = context.new_page()
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
            if today:
                page.clock.set_fixed_time(today)
            if before:
                before(page)
            page.goto(path)
            return page

        yield open_page
        for context in contexts:
            context.close()
        server.shutdown()
    assert faults == []
