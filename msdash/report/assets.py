"""Where the folders that ship with the package are: scripts and styles, and the manual."""

from pathlib import Path


def assets_folder() -> Path:
    return _shipped("assets")


def manual_folder() -> Path:
    return _shipped("docs")


def _shipped(name: str) -> Path:
    """The copy inside an installed package, or the folder beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name
