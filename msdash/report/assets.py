"""Where the dashboard's scripts and styles are. The report takes one of them along."""

from pathlib import Path


def assets_folder() -> Path:
    """The copy inside an installed package, or the folder beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"
