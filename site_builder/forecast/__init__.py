"""Forecasts of weekly totals, and their scores."""
