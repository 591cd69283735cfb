"""Estimators of the reproduction number, on arrays of daily counts."""

from site_builder.rt.classical.bettencourt_ribeiro import bettencourt_ribeiro
from site_builder.rt.classical.bootstrap import bootstrap
from site_builder.rt.classical.cori import cori
from site_builder.rt.classical.fraser import fraser
from site_builder.rt.classical.growth import growth, growth_fixed, growth_width
from site_builder.rt.classical.rki import rki
from site_builder.rt.classical.rki_smoothed import rki_smoothed
from site_builder.rt.classical.wallinga_teunis import wallinga_teunis
from site_builder.rt.generation_time import GenerationTime, generation_time
from site_builder.rt.headline.atlas import atlas
from site_builder.rt.johnson.generation_model import generation
from site_builder.rt.johnson.momentum import momentum
from site_builder.rt.model import Estimate
from site_builder.rt.trend import Trend, doubling_time, trend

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
