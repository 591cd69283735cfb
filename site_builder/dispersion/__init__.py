"""Superspreading: the offspring distribution, from the counts of many areas."""

from site_builder.dispersion.estimate import Dispersion, estimate_dispersion
from site_builder.dispersion.flags import Flag
from site_builder.dispersion.goodness_of_fit import FitTest, fit_tests
from site_builder.dispersion.offspring import Offspring
from site_builder.dispersion.tracing import Scenario, trace_clusters

__all__ = [
    "Dispersion",
    "FitTest",
    "Flag",
    "Offspring",
    "Scenario",
    "estimate_dispersion",
    "fit_tests",
    "trace_clusters",
]
