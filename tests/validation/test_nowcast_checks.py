from site_builder.validation.studies import nowcast


class Files:
    def __init__(self, benchmarks):
        self.benchmarks = benchmarks

    def __call__(self, kind):
        return None


def test_without_the_files_every_check_is_skipped():
    assert {check.outcome for check in nowcast.checks(Files(None))} == {"skipped"}


def test_the_targets_on_past_releases_are_met(shared):
    checks = list(nowcast.checks(Files(shared / "benchmarks")))
    assert [check for check in checks if check.outcome == "FAILED"] == []
    assert sum(check.outcome == "own target met" for check in checks) == 9
