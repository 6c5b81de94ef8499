"""Lists of known masses and molecules."""
