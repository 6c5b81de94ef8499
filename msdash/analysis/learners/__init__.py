"""A classifier on a study: the table that it reads, and its fit to some of the samples."""
