import math
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from site_builder.cli import main
from site_builder.sources.fetch.transfer import Client
from site_builder.validation import papers, report
from site_builder.validation.check import (
    Miss,
    beside_peer,
    near,
    own_target,
    paper_figure,
    under,
)
from site_builder.validation.experiments.seir import seir_study
from site_builder.validation.studies import bonifazi, hotz


def validate(*arguments, columns=120):
    return CliRunner().invoke(
        main, ["validate", *map(str, arguments)], env={"COLUMNS": str(columns)}
    )


def test_without_data_it_skips_and_asks_no_server(tmp_path, monkeypatch):
    monkeypatch.setattr(Client, "get", lambda *_: pytest.fail("validate went online"))
    result = validate("bonifazi", "--cache", tmp_path, columns=80)
    assert result.exit_code == 0
    assert "0 FAILED, 0 not reproduced, 2 skipped" in result.stdout
    assert "--mirror" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_a_mirror_without_the_files_is_an_error_not_a_skip(tmp_path):
    result = validate("bonifazi", "--mirror", tmp_path)
    assert result.exit_code == 2
    assert "pcm-dpc" in result.stderr


@pytest.mark.parametrize(("ours", "status"), [(1.05, 0), (1.2, 1), (math.nan, 1)])
def test_a_figure_outside_its_tolerance_fails_the_command(ours, status, tmp_path, monkeypatch):
    rows = [paper_figure("R [bold]", ours, "2", miss=Miss("A misprint.", near(1, 0.1)))]
    monkeypatch.setattr(report, "load", lambda _: SimpleNamespace(TITLE="T", checks=lambda _: rows))
    result = validate("hotz", "--cache", tmp_path)
    assert result.exit_code == status
    assert "R [bold] [1]" in result.stdout
    assert "[1] A misprint." in result.stdout


@pytest.mark.parametrize(("ours", "met", "failed"), [(1, 1, 0), (3, 0, 1)])
def test_own_targets_and_peers_are_counted_apart(ours, met, failed, tmp_path, monkeypatch):
    rows = [
        paper_figure("R", 1.04, "1.0"),
        own_target("Error", ours, under(2)),
        beside_peer("Error", ours, "EpiEstim", 2),
    ]
    monkeypatch.setattr(report, "load", lambda _: SimpleNamespace(TITLE="T", checks=lambda _: rows))
    result = validate("hotz", "--cache", tmp_path)
    assert result.exit_code == failed
    assert result.stdout.splitlines()[-2:] == [
        f"Not from a paper: {met} own target met, 1 for comparison",
        f"1 ok, {failed} FAILED, 0 not reproduced, 0 skipped",
    ]


@pytest.mark.parametrize("name", papers.PAPERS)
def test_every_listed_paper_loads(name):
    assert papers.load(name).TITLE


def test_hotzs_figures_that_need_no_data():
    rows = [*hotz.profile_checks(), *hotz.seir_checks(seir_study(5000, seed=0), 5000)]
    # So few runs blur the extremes of the coverage, which has a test of its own.
    assert [row.outcome for row in rows if "coverage" not in row.quantity] == [
        "ok",
        "own target met",
        "ok",
        "ok",
    ]


def test_findings_on_real_data(mirror):
    real = report.FilesAtHand(str(mirror), None)
    assert {row.outcome for row in hotz.germany_checks(real)} == {"ok"}
    outcomes = [row.outcome for row in bonifazi.checks(real)]
    assert set(outcomes) == {"ok", "not reproduced", "own target met"}
    assert outcomes.count("not reproduced") == 3
