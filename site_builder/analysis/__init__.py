"""Applies the numerical packages, which know arrays only, to a source's regions."""
