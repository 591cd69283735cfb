"""Trends, levels, places and diseases as a reader is told of them."""
