"""The checks of the manual must be able to fail."""

import pytest

from tests.docs.examples import run_examples
from tests.docs.pages import broken_links
from tests.loopback import serving


@pytest.fixture
def run(tmp_path):
    def run_page(*blocks):
        page = tmp_path / "page.md"
        page.write_text("".join(f"```{block}\n```\n\n" for block in blocks), encoding="utf-8")
        run_examples(page, tmp_path / "examples")

    return run_page


def test_missing_files_and_headings_are_found(tmp_path):
    (tmp_path / "other.md").write_text("# The `k` value, again\n# Twice\n# Twice\n")
    (tmp_path / "page.md").write_text(
        "# Top\n[a](#top) [b](other.md#the-k-value-again) [c](other.md#twice-1) `[d](code.md)`\n"
        "[e](https://example.org/) [f](#bottom) ![g](gone.png)\n\n"
        "| Cell |\n|---|\n| [h](other.md#twice-2) |\n"
    )
    assert list(broken_links(tmp_path / "page.md")) == ["#bottom", "gone.png", "other.md#twice-2"]


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        (["sh\nrt-atlas estimate \\\n  absent.csv  # a comment"], "absent.csv"),
        (["sh\n.venv/bin/rt-atlas estimate cases.csv --no-such-flag"], "No such option"),
        (['csv title="cases.csv"\nnonsense', "sh\nrt-atlas estimate cases.csv"], "Error"),
        (["sh\nrt-atlas --help", 'text title="output"\nUsage: ... never said'], "never said"),
        (["python\nx = 2", "pycon\n>>> x + 1\n4"], "Got:\\s+3"),
        (["pycon\n>>> x = 2", "python\nassert x == 3, 'ran'"], "ran"),
        (["console\n$ rt-atlas --help"], "use sh"),
    ],
)
def test_a_wrong_example_fails(run, blocks, message):
    with pytest.raises(AssertionError, match=message):
        run(*blocks)


def test_a_build_may_not_download(run):
    with serving() as server:
        source = f'kind = "table"\nurl = "{server.url}/a.csv"\ndisease = "rsv"\noptional = true'
        settings = f'toml title="atlas.toml"\n[sources.a]\n{source}\n[sources.b]\n{source}'
        with pytest.raises(pytest.fail.Exception, match="would reach"):
            run(settings, "sh\nrt-atlas build --jobs 2")
    assert server.requests == 0


def test_python_may_not_connect(run):
    with serving() as server, pytest.raises(pytest.fail.Exception, match="would reach"):
        run(f"python\nimport pandas\npandas.read_csv('{server.url}/a.csv')")
    assert server.requests == 0
