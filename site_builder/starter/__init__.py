"""The files that ``rt-atlas init`` gives a new site."""
