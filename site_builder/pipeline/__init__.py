"""A build, stage by stage. ``build.py`` holds the whole sequence."""
