"""Fatality ratios: intervals for one survey, test errors, delays, and combining surveys."""

from site_builder.severity.assay import Assay, Prevalence, true_prevalence
from site_builder.severity.combining import Combination, combine_surveys
from site_builder.severity.density import Density
from site_builder.severity.fatality_ratio import FatalityRatio, case_fatality_ratio
from site_builder.severity.intervals import ifr_intervals
from site_builder.severity.kernels import Delay, Delays, death_delay
from site_builder.severity.model import Interval, Survey
from site_builder.severity.posterior import ifr_posterior
from site_builder.severity.readout import Readout, correct_for_delay

__all__ = [
    "Assay",
    "Combination",
    "Delay",
    "Delays",
    "Density",
    "FatalityRatio",
    "Interval",
    "Prevalence",
    "Readout",
    "Survey",
    "case_fatality_ratio",
    "combine_surveys",
    "correct_for_delay",
    "death_delay",
    "ifr_intervals",
    "ifr_posterior",
    "true_prevalence",
]
