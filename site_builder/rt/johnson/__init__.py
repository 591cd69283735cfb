"""R with superspreading: the two models of Johnson et al. (2021)."""
