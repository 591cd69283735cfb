"""Rt Atlas: reported case counts in, a static website out."""
