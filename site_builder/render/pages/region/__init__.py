"""A region's page."""
