"""Several surveys as one figure."""
