"""Counts that are still being reported, completed from how earlier ones grew."""

from site_builder.nowcast.inputs import nowcast, nowcasts
from site_builder.nowcast.model import Nowcast

__all__ = ["Nowcast", "nowcast", "nowcasts"]
