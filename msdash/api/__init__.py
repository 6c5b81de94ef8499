"""The public Python API, of which the commands are thin users. docs/api.md describes it."""
