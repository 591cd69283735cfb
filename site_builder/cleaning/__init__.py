"""Reported counts in, usable counts out, with a note for each repair."""

from site_builder.cleaning.model import Cleaned, Faults, Repair
from site_builder.cleaning.series import clean

__all__ = ["Cleaned", "Faults", "Repair", "clean"]
