"""Downloads, and the cache of their last good copies."""
