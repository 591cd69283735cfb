"""Fatality ratios: intervals for one survey, delays, test errors, and combining surveys."""
