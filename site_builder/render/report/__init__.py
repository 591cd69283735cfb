"""The one page that ``estimate --plot`` writes."""
