"""Antibody surveys, and the daily series of their regions."""
