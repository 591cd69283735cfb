from dataclasses import replace

import pytest

from site_builder.analysis.severity.surveys import compare_surveys
from site_builder.severity.pooling.combining import HEADLINE
from site_builder.validation.studies import mieskolainen


@pytest.fixture(scope="module")
def checks():
    return list(mieskolainen.checks(lambda source_id: None))


def test_the_printed_tables_hold_without_any_data_file(checks):
    assert [check for check in checks if check.outcome in ("FAILED", "skipped")] == []
    for table, rows in {2: 6, 3: 14, 5: 1, 6: 44, 7: 14, 8: 1}.items():
        own = [check for check in checks if check.quantity.startswith(f"Table {table},")]
        assert sum(check.outcome == "ok" for check in own) == rows


def test_what_cannot_be_reproduced_says_why(checks):
    rest = [check for check in checks if check.outcome == "not reproduced"]
    assert all("does not print" in check.remark for check in rest)
    assert [check.quantity for check in rest if "best delay" not in check.quantity] == [
        "Table 5, deaths",
        "Table 8, delays and δγ",
    ]


def test_ignoring_the_test_errors_fails_the_headline(monkeypatch):
    def outcomes():
        comparison = compare_surveys(mieskolainen.PRINTED, "7")
        return [check.outcome for check in mieskolainen._table_7(comparison, "7", [HEADLINE])]

    assert set(outcomes()) == {"ok"}
    monkeypatch.setattr(mieskolainen, "PRINTED", replace(mieskolainen.PRINTED, assay=None))
    assert outcomes()[-1] == "FAILED"
