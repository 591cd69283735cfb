"""Readers for the feeds that need code. A catalogue entry names its reader's module."""
