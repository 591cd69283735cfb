"""Fatality rates from surveys."""
