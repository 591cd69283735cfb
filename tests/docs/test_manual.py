import pytest

from tests.docs.examples import run_examples
from tests.docs.pages import PAGES, broken_links, name_of

each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


@each_page
def test_links_lead_somewhere(page):
    assert list(broken_links(page)) == []


@each_page
def test_examples_run(page, tmp_path):
    run_examples(page, tmp_path / "examples")
