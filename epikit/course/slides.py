"""`epikit slides`: a PowerPoint deck for each saved lesson."""

import io
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import nbformat

from epikit import files
from epikit.course import contents
from epikit.course.decks.outline import outline
from epikit.course.decks.powerpoint import as_file
from epikit.errors import EpikitError


def slides(folder: Path, course: Path | None = None) -> list[Path]:
    """Write the decks, and return their paths. None is overwritten, since it may have been edited.

    Those that are already as they would be written stay, so an interrupted run can be finished.
    `course` is a folder that holds `notebooks`, in place of the package's own.
    """
    decks = {
        folder / f"{path.stem}.pptx": as_file(outline(nbformat.read(path, as_version=4).cells))
        for place, path in contents.notebooks(course).items()
        if place == f"notebooks/{path.name}"
    }
    missing = [target for target in decks if not target.exists() or not target.stat().st_size]
    for target, deck in decks.items():
        if target not in missing and _parts(target.read_bytes()) != _parts(deck):
            raise EpikitError(
                "{target} already exists, and may have your changes.",
                "Choose another folder.",
                target=target,
            )
    files.sweep(folder)
    for target in missing:
        files.write(target, decks[target])
    return list(decks)


def _parts(deck: bytes) -> dict[str, int]:
    """A checksum of each part of a deck. Its bytes would differ by the time when it was saved."""
    try:
        with ZipFile(io.BytesIO(deck)) as archive:
            return {part.filename: part.CRC for part in archive.infolist()}
    except BadZipFile:
        return {}
