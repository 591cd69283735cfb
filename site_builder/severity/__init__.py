"""Fatality ratios: intervals for one survey, test errors, delays, and combining surveys."""

from site_builder.severity.delays.distributions import Delay, Delays
from site_builder.severity.delays.fatality_ratio import case_fatality_ratio
from site_builder.severity.delays.readout import correct_for_delay
from site_builder.severity.model import Survey
from site_builder.severity.pooling.combining import combine_surveys
from site_builder.severity.survey.assay import Assay, true_prevalence
from site_builder.severity.survey.intervals import ifr_intervals
from site_builder.severity.survey.posterior import ifr_posterior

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
