"""Estimators of the reproduction number, on arrays of daily counts."""
