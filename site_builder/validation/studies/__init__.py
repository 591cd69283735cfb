"""A module for each name that ``rt-atlas validate`` takes."""
