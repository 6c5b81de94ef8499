"""Several classifiers on the same splits, and the papers' checks of them."""
