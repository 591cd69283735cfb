"""Forecasts of the next two weeks' reported totals, and their scores."""

from site_builder.forecast.atlas import atlas_forecast
from site_builder.forecast.quantiles import LEVELS
from site_builder.forecast.scores import weighted_interval_score

__all__ = ["LEVELS", "atlas_forecast", "weighted_interval_score"]
