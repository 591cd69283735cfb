"""The front page: this week across all sources, or the map of a site that has only one."""
