"""The regions' boundaries, for maps."""
