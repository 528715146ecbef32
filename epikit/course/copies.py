"""A student's copies of the notebooks: made once, and brought up to date without losing her work.

An edition of a notebook is known by two marks: a fingerprint of what its cells say, and a checksum
of the whole file. The folder keeps a record of the marks that it was given. Earlier releases
recorded one of them or neither, and earlier_editions.json has the rest.
"""

import hashlib
import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from epikit import files
from epikit.course import contents
from epikit.errors import EpikitError
from epikit.exercises.answers import RECORD

REPLACED = "replaced"  # the folder for copies that had been run when a new edition replaced them


@dataclass(frozen=True)
class Step:
    """What an update did: the notebook of a `place` was 'copied', 'replaced' or put 'beside' hers.

    `path` is the file that was written. If a copy that she had used was there, it is now at `kept`.
    """

    done: str
    place: str
    path: Path
    kept: Path | None


def fingerprint(path: Path) -> str | None:
    """What was written in the cells, or None if the file is not a notebook.

    Running a notebook changes its outputs and can add an empty cell. Neither counts.
    """
    try:
        written = []
        for cell in json.loads(path.read_bytes())["cells"]:
            notes = cell["metadata"]
            marks = [sorted(notes.get("tags", [])), notes.get("slideshow", {}).get("slide_type")]
            if text := "".join(cell["source"]).rstrip():
                written.append([cell["cell_type"], text, *filter(None, marks)])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    return hashlib.sha256(json.dumps(written).encode()).hexdigest()[:16]


def checksum(path: Path) -> str:
    """A mark that any change to the file alters, one to its outputs or its metadata too."""
    return "file:" + hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def update(folder: Path) -> Iterator[Step]:
    """Give the folder today's notebooks.

    A missing one is copied, and an unedited one replaced. An edited one is left alone, and a new
    edition is put beside it, once. Every step can be interrupted, and done again.
    """
    if folder.exists() and not folder.is_dir():
        raise EpikitError("{folder} is a file.", "Name a folder to work in.", folder=folder)
    earlier = _read_record(Path(__file__).with_name("earlier_editions.json"))
    record = _read_record(folder / RECORD)
    files.sweep(folder)
    for place, source in contents.notebooks().items():
        own, given = folder / place, record.get(place, [])
        files.sweep(own.parent)
        files.sweep((folder / REPLACED / place).parent)
        new, known = fingerprint(source), [*earlier.get(place, []), *given]
        free = next(path for path in _names(own) if _is_free(path, [*known, new]))
        if fingerprint(own) != new and (free == own or new not in known):
            kept = None
            if free.exists() and checksum(free) not in [*known, checksum(source)]:
                kept = _keep(free, folder / REPLACED / free.relative_to(folder))
            done = "beside" if free != own else "replaced" if own.exists() else "copied"
            files.write(free, source.read_bytes())
            yield Step(done, place, free, kept)
        if missing := [mark for mark in (new, checksum(source)) if mark not in given]:
            record[place] = [*given, *missing]
            files.write(folder / RECORD, json.dumps(record, indent=1).encode())


def _keep(path: Path, target: Path) -> Path:
    """Copy a file to the target, or to a numbered name beside it if that holds something else."""
    content = path.read_bytes()
    numbered = (target.with_stem(f"{target.stem}_{n}") for n in itertools.count(2))
    names = itertools.chain([target], numbered)
    kept = next(name for name in names if not name.exists() or name.read_bytes() == content)
    files.write(kept, content)
    return kept


def _names(own: Path) -> Iterator[Path]:
    """A notebook's own name, and then the names for new editions beside it."""
    yield own
    yield own.with_stem(f"{own.stem}_new")
    yield from (own.with_stem(f"{own.stem}_new_{n}") for n in itertools.count(2))


def _is_free(path: Path, editions: list[str | None]) -> bool:
    """Whether the file holds nothing that she wrote. A link is somebody's own arrangement."""
    return not path.is_symlink() and (not path.exists() or fingerprint(path) in editions)


def _read_record(path: Path) -> dict[str, list[str | None]]:
    """Without a readable record, a copy that is not recognised counts as edited, which is safe."""
    try:
        record = json.loads(path.read_bytes())
        return {place: [str(each) for each in editions] for place, editions in record.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}
