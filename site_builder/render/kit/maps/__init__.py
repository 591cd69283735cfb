"""From shapes to the paths of a map."""
