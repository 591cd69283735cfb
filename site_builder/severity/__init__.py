"""Fatality ratios: intervals for one survey, test errors, delays, and combining surveys."""

from site_builder.severity.assay import Assay, true_prevalence
from site_builder.severity.combining import combine_surveys
from site_builder.severity.fatality_ratio import case_fatality_ratio
from site_builder.severity.intervals import ifr_intervals
from site_builder.severity.kernels import Delay, Delays
from site_builder.severity.model import Survey
from site_builder.severity.posterior import ifr_posterior
from site_builder.severity.readout import correct_for_delay

__all__ = [
    "Assay",
    "Delay",
    "Delays",
    "Survey",
    "case_fatality_ratio",
    "combine_surveys",
    "correct_for_delay",
    "ifr_intervals",
    "ifr_posterior",
    "true_prevalence",
]
