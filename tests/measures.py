"""A simulated site with a source for each thing that can be counted besides cases."""

from datetime import date, timedelta

import numpy as np
import pytest

MEASURES = ("admissions", "detections", "deaths")


def table(step):
    """A town that grows and has a backlog, and a village with too few for a trend."""
    rng = np.random.default_rng(1)
    rows = ["date,region,count,people"]
    for day in range(0, 112, step):
        when = date(2025, 10, 4) + timedelta(day)
        town = rng.poisson(step * 30 * np.exp(0.02 * day)) + 3000 * (day == 50)
        rows += [f"{when},Town,{town},90000", f"{when},Village,{rng.poisson(step / 4)},900"]
    return "\n".join(rows)


def project(folder):
    """Write the tables and their atlas.toml, and return the flags that build them."""
    config = 'languages = ["en", "de", "it"]\n'
    for measure, step in zip(MEASURES, (7, 7, 1), strict=True):
        (folder / f"{measure}.csv").write_text(table(step))
        config += f"""
            [sources.{measure}]
            kind = "table"
            path = "{measure}.csv"
            name = "Simulated {measure}"
            measure = "{measure}"
            disease = "influenza"
            holidays = "DE"
            {'population_column = "people"' if measure != "detections" else ""}
            {"completeness = [0.8]" if measure == "admissions" else ""}
        """
    (folder / "atlas.toml").write_text(config)
    return "--config", folder / "atlas.toml", "--cache", folder / "cache"


@pytest.fixture(scope="session")
def measures_site(built_once, tmp_path_factory):
    return built_once("measures", *project(tmp_path_factory.mktemp("tables")))
