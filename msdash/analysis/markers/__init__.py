"""Which peaks differ, what they might be, and how small a marker could be found."""
