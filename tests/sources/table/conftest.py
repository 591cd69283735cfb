import pytest

from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_table
from tests.sources.table.clock import TODAY


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a user's file."""

    def read_content(content, **options):
        path = tmp_path / "cases.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, TableOptions(**options), TODAY)

    return read_content
