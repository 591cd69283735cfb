"""Estimators of the reproduction number, on arrays of daily counts."""

from site_builder.rt.atlas import atlas
from site_builder.rt.bettencourt_ribeiro import bettencourt_ribeiro
from site_builder.rt.bootstrap import bootstrap
from site_builder.rt.cori import cori
from site_builder.rt.fraser import fraser
from site_builder.rt.generation_model import generation
from site_builder.rt.generation_time import GenerationTime, generation_time
from site_builder.rt.growth import growth, growth_fixed, growth_width
from site_builder.rt.model import Estimate
from site_builder.rt.momentum import momentum
from site_builder.rt.rki import rki
from site_builder.rt.rki_smoothed import rki_smoothed
from site_builder.rt.trend import Trend, doubling_time, trend
from site_builder.rt.wallinga_teunis import wallinga_teunis

__all__ = [
    "Estimate",
    "GenerationTime",
    "Trend",
    "atlas",
    "bettencourt_ribeiro",
    "bootstrap",
    "cori",
    "doubling_time",
    "fraser",
    "generation",
    "generation_time",
    "growth",
    "growth_fixed",
    "growth_width",
    "momentum",
    "rki",
    "rki_smoothed",
    "trend",
    "wallinga_teunis",
]
