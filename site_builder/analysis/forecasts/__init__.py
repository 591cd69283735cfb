"""Forecasts for a source, and how its past ones did."""
