"""Daily builds against a publisher on loopback, which serves only its latest release."""

import shutil
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

from site_builder.config import load_settings
from site_builder.pipeline import kept_releases
from site_builder.pipeline.prepare import prepare
from site_builder.pipeline.report import JobReport
from site_builder.pipeline.request import BuildRequest
from site_builder.sources.fetch.transfer import Patience
from tests.loopback import answering, serving
from tests.sites import rows_of, run

RECORD = "data/flu/releases.parquet"
FIRST = date(2025, 1, 8)
CONFIG = """
languages = ["en"]
base_url = "{site}"

[sources.flu]
url = "{publisher}/flu.csv"
disease = "influenza"
simulated = true
{more}
"""


def simulated(week):
    """The newest week has 60% of its 1,000 cases, and the one before it 90%."""
    counts = [1000] * (28 + week) + [900, 600]
    rows = (f"{date(2024, 6, 15) + timedelta(weeks=n)},{c}\n" for n, c in enumerate(counts))
    return f"date,cases\n{''.join(rows)}".encode()


class Job:
    """Each run starts without the last one's site, as on a new runner."""

    def __init__(self, folder, publisher, pages, monkeypatch):
        self.publisher, self.pages, self._monkeypatch = publisher, pages, monkeypatch
        self.config, self.cache, self.out = (folder / n for n in ("atlas.toml", "cache", "site"))
        self.configure("keep_releases = true")

    def configure(self, more):
        urls = {"site": f"{self.pages.url}/", "publisher": self.publisher.url}
        self.config.write_text(CONFIG.format(more=more, **urls))

    def build(self, day):
        shutil.rmtree(self.out, ignore_errors=True)
        noon = datetime(day.year, day.month, day.day, 12, tzinfo=UTC)
        self._monkeypatch.setenv("SOURCE_DATE_EPOCH", str(int(noon.timestamp())))
        flags = "--config", self.config, "--cache", self.cache, "--out", self.out, "--jobs", 1
        return run("build", *flags)

    def read(self, day, body):
        """The first stage alone, which is all that the record needs, and then the deployment."""
        self.publisher.files["flu.csv"] = body
        shutil.rmtree(self.out, ignore_errors=True)
        request = BuildRequest(self.out.with_name("none"), day, cache=self.cache)
        sources, _ = prepare(load_settings(self.config), request, self.out, JobReport())
        if (self.out / RECORD).exists():
            self.pages.files[RECORD] = (self.out / RECORD).read_bytes()
        return sources[0].source

    def weeks(self, count):
        return [self.read(FIRST + timedelta(weeks=n), simulated(n)) for n in range(count)][-1]


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setattr(kept_releases, "Patience", lambda: Patience(attempts=1))
    with serving() as publisher, serving() as pages:
        yield Job(tmp_path, publisher, pages, monkeypatch)


def test_the_delays_are_learned_and_outlive_the_cache(job):
    job.weeks(8)
    shutil.rmtree(job.cache)
    job.publisher.files["flu.csv"] = simulated(8)
    assert job.build(FIRST + timedelta(weeks=8)).exit_code == 0
    last = rows_of(job.out / "data/flu/all.csv")[-1]
    assert last["reported"] == "600"
    assert float(last["nowcast"]) == pytest.approx(1000, rel=0.05)
    assert last["trend"] == "not_changing"
    assert pd.read_parquet(job.out / RECORD)["release"].nunique() == 9


def test_so_they_are_from_real_releases(job, shared):
    path = next((shared / "benchmarks/releases").glob("us-flu-vintages*"))
    rows = pd.read_csv(path, dtype={"region": str}).query("region == 'US' and date > '2024-11'")
    days = sorted(day for day in set(rows.as_of) if "2024-11-20" <= day < "2025-02-15")
    for day in days:
        if day == days[-1]:
            shutil.rmtree(job.cache)
        known = rows[rows.as_of <= day].sort_values("as_of").groupby("date").value.last()
        source = job.read(date.fromisoformat(day), known.rename("cases").to_csv().encode())
    assert len(source.release_dates) == len(days) > 8
    assert job.build(date.fromisoformat(days[-1])).exit_code == 0
    last = rows_of(job.out / "data/flu/all.csv")[-1]
    final = rows[rows.date == last["date"]].sort_values("as_of").value.iloc[-1]
    assert abs(float(last["nowcast"]) - final) < abs(float(last["reported"]) - final)


def test_the_cache_stands_in_for_a_site_that_lost_or_spoiled_its_copy(job):
    job.weeks(3)
    job.pages.files[RECORD] = job.pages.files[RECORD][:-30]
    assert len(job.read(FIRST + timedelta(weeks=3), simulated(3)).release_dates) == 4


def test_a_site_that_may_hold_the_only_copy_is_not_replaced_while_it_fails(job):
    job.weeks(3)
    shutil.rmtree(job.cache)
    job.pages.faults.append(answering(503))
    result = job.build(FIRST + timedelta(weeks=3))
    assert result.exit_code == 2
    assert "may hold the only copy" in result.output
    assert not job.out.exists()


def test_the_record_of_a_source_that_cannot_be_had_is_carried_on(job):
    job.weeks(3)
    shutil.rmtree(job.cache)
    job.publisher.files = {"other.csv": simulated(0)}
    other = f'[sources.other]\nurl = "{job.publisher.url}/other.csv"\ndisease = "rsv"'
    job.configure(f"keep_releases = true\noptional = true\n{other}")
    before = job.pages.files[RECORD]
    job.read(FIRST + timedelta(weeks=3), None)
    assert (job.out / RECORD).read_bytes() == before


def test_a_last_good_copy_is_no_release(job):
    job.weeks(2)
    before = job.pages.files[RECORD]
    job.read(FIRST + timedelta(weeks=2), b"<html>Maintenance</html>")
    assert (job.out / RECORD).read_bytes() == before


def test_a_users_table_keeps_nothing_unless_asked(job):
    job.configure("")
    assert job.weeks(3).release_dates == ()
    assert (job.pages.requests, list(job.cache.rglob("*.parquet"))) == (0, [])
    assert not (job.out / RECORD).exists()


def test_the_catalogues_feeds_keep_theirs_unless_they_have_ended(tmp_path):
    (tmp_path / "atlas.toml").write_text("[sources.de-rsv]\n[sources.jhu]\n")
    sources = load_settings(tmp_path / "atlas.toml").sources
    assert [own.keeps_releases for own in sources.values()] == [True, False]
