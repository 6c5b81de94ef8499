"""Paths on the command line, refused before the work begins and in the command's own terms."""

from pathlib import Path

from msdash.data.errors import InputError


def file_content(path: Path, remedy: str) -> bytes:
    if path.is_dir() or not path.exists():
        cause = "this is a folder" if path.is_dir() else "there is no such file"
        raise InputError(str(path), cause, remedy)
    return path.read_bytes()


def require_folder(path: Path) -> None:
    """Raise if the path, which need not exist yet, is a file or lies inside one."""
    nearest = next((each for each in (path, *path.parents) if each.exists()), None)
    if nearest and not nearest.is_dir():
        raise InputError(str(nearest), "this is a file, not a folder", "Name a folder to write to")
