"""The page on superspreading."""
