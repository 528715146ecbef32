"""Where the folders that come with the course are."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """Path of `data`, `notebooks` or `exercises`: inside a wheel's package, beside a checkout's."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "shipped"
    return (installed if installed.is_dir() else package.parent) / folder
