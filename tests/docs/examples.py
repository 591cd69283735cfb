"""Runs a page's examples as a reader would: from top to bottom, in a copy of docs/examples.

| A block that opens with | Is |
|---|---|
| sh | run, as far as its lines are ``rt-atlas ...`` or ``cd ...`` |
| python | run; a page's blocks share their variables |
| pycon | run as a doctest, and must match |
| csv title="cases.csv" | written to that file, whatever its language |
| text title="output" | looked for, line by line, in what the last sh block printed |
| shell, text and the rest | left alone |
"""

import doctest
import os
import re
import shlex
import shutil
import socket
import socketserver
from pathlib import Path

import pytest
from click.testing import CliRunner

from site_builder.cli import main
from site_builder.sources.fetch import cache
from site_builder.sources.fetch.transfer import Client
from tests.docs.pages import ROOT, blocks

_EXAMPLES = ROOT / "docs" / "examples"
# A single job keeps a build in this process, where it cannot download.
_ADDED_FLAGS = {"build": ["--jobs", "1"], "serve": ["--port", "0"]}
_UNCHECKED_LANGUAGES = {"bash", "console", "py"}


def run_examples(page, folder):
    shutil.copytree(_EXAMPLES, folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(cache, "user_cache_path", lambda *_, **__: folder / ".cache")
        patch.setattr(socketserver.BaseServer, "serve_forever", lambda server: None)
        patch.setattr(Client, "get", lambda client, url, etag: _refuse(url))
        patch.setattr(socket.socket, "connect", lambda _, address: _refuse(address))
        patch.setattr(socket, "getaddrinfo", lambda host, *_, **__: _refuse(host))
        _run_blocks(page)


def _refuse(address):
    # pytest's failure is no Exception, so the build cannot take it for one source's bad luck.
    pytest.fail(f"An example would reach {address}. Mark its block as shell.", pytrace=False)


def _run_blocks(page):
    variables, printed = {"__name__": "__main__"}, ""
    for block in blocks(page):
        where = f"{page}:{block.line}"
        assert block.language not in _UNCHECKED_LANGUAGES, f"{where}: use sh, shell or python"
        if block.title == "output":
            _expect(block.text, printed, where)
        elif block.title:
            Path(block.title).parent.mkdir(parents=True, exist_ok=True)
            Path(block.title).write_text(block.text, encoding="utf-8")
        elif block.language == "sh":
            lines = block.text.replace("\\\n", " ").replace(" && ", "\n").splitlines()
            printed = "".join(_run_line(line, where) for line in lines)
        elif block.language == "python" and not block.text.startswith(">>>"):
            exec(compile("\n" * block.line + block.text, str(page), "exec"), variables)
        elif block.language in ("python", "pycon"):
            _run_doctest(block, page, variables)


def _run_line(line, where):
    program, *arguments = shlex.split(line, comments=True) or [""]
    if program == "cd":
        _enter(*arguments)
    if Path(program).name != "rt-atlas":
        return ""
    end = next((at for at, word in enumerate(arguments) if word in ("|", ">")), len(arguments))
    flags = _ADDED_FLAGS.get(arguments[0], [])
    result = CliRunner().invoke(main, arguments[:end] + flags, catch_exceptions=False)
    assert result.exit_code == 0, f"{where}: {line}\n{result.stderr}"
    if arguments[end : end + 1] == [">"]:
        Path(arguments[end + 1]).write_bytes(result.stdout_bytes)
    return result.output


def _enter(folder):
    """The reader takes the example tables along."""
    os.chdir(folder)
    for table in _EXAMPLES.glob("*.csv"):
        if not Path(table.name).exists():
            shutil.copy(table, table.name)


def _expect(shown, printed, where):
    """A page may wrap a long line, and put ... for what it leaves out."""
    flowing = " ".join(printed.split())
    for piece in re.split(r"\n|\.\.\.", shown):
        assert " ".join(piece.split()) in flowing, f"{where}: {piece!r} is not in\n{printed}"


def _run_doctest(block, page, variables):
    test = doctest.DocTestParser().get_doctest(block.text, variables, page.name, None, block.line)
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    report = []
    results = runner.run(test, out=report.append, clear_globs=False)
    assert not results.failed, "".join(report)
    variables.update(test.globs)
