"""The nested error, the permutation test and the locked test set of a study."""
