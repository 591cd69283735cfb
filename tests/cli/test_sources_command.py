from site_builder.sources.catalogue import feeds
from tests.sites import run

REAL = [kind for kind, feed in feeds().items() if not feed.simulated]


def test_every_real_feed_is_listed():
    listed = [line.split()[0] for line in run("sources").stdout.splitlines()[1:-2]]
    assert listed == REAL


def test_the_check_names_each_feed_that_cannot_be_read(tmp_path):
    result = run("sources", "--check", "--mirror", tmp_path)
    assert result.exit_code == 1
    assert [line.partition(": FAILED.")[0] for line in result.stdout.splitlines()] == REAL
