"""Marks English text outside the templates for the message catalogues."""


def translatable(text: str) -> str:
    """Return ``text`` unchanged; the site translates it when it shows it."""
    return text
