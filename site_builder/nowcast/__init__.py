"""Counts that are still being reported, completed from how earlier ones grew."""
