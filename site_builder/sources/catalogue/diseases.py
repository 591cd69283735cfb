"""The diseases' presets: a cited generation time and delay, which other settings override."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any


@cache
def diseases() -> Mapping[str, Mapping[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("diseases.toml").read_text("utf-8"))


def disease_name(disease: str) -> str:
    """In English, as within a sentence. A disease without a preset is called as the user wrote."""
    return str(diseases().get(disease, {}).get("name", disease))


def preset(disease: str, measure: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a source that the disease stands for; none for a disease without a preset."""
    keys = dict(diseases().get(disease, {}))
    keys.pop("name", None)
    to_admission = keys.pop("admission_delay_days", None)
    if measure == "admissions" and to_admission:
        keys["delay_days"] = to_admission
    if measure != "cases":  # a small and unknown share of infections says nothing of dispersion
        keys.pop("k", None)
    if "generation_time" in given:  # the doubt belongs to the preset's own mean
        keys.pop("generation_time_sd_mean", None)
    return keys
