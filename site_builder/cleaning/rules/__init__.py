"""One module for each kind of reporting fault. ``series.py`` keeps their order."""
