from site_builder.sources.builtin import READERS
from site_builder.sources.download import Downloader
from site_builder.validation import hub


def test_without_the_files_every_check_is_skipped():
    assert [check.outcome for check in hub.checks(lambda source_id: None)] == ["skipped"] * 3


def test_atlas_meets_its_targets_on_the_hubs_task(mirror, tmp_path):
    jhu = READERS["jhu"](Downloader(tmp_path, str(mirror)))
    board = hub.hub_task(jhu)
    assert (board.places, len(board.dates)) == (32, 52)
    one, two = board.scores[:2]
    assert one.typical_relative_wis <= 0.55
    assert two.typical_relative_wis <= 0.68
    assert 0.87 <= one.held(0.9) <= 0.93
    assert 0.87 <= two.held(0.9) <= 0.93
    assert all(0.85 <= share <= 0.95 for share in hub.short_series_coverage(jhu))
