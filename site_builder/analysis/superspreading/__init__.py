"""Dispersion from the areas within a region."""
