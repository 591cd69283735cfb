"""Simulations and replays, whose numbers the studies judge."""
