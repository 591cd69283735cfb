"""Simulated outbreaks, for validation and the demo."""
