"""Saved analyses: making one, telling what changed since, reopening it, and contrasting two."""
