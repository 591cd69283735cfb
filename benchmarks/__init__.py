"""Rt Atlas timed beside its peers: ``python -m benchmarks [NAME ...] [--mirror DIR|URL]``."""
