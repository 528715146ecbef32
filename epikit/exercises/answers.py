"""A student's answers, kept in her course folder. `docs/your-work.md` gives the format.

Each exercise has a file of its own, so a write can never harm the answers to another.
"""

import itertools
import json
import os
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from IPython.core.getipython import get_ipython

from epikit import files
from epikit.errors import EpikitError
from epikit.exercises.marking import RIGHT, WRONG
from epikit.language import LANGUAGES, say

VERSION = 1
ANSWERS = ".epikit-answers"
RECORD = ".epikit-editions.json"
FIRST_LESSON = "notebooks/00_start_here.ipynb"  # A folder of the first release has no record.


@dataclass(frozen=True)
class Answer:
    """What she answered, as text, with its result.

    `code` is the cell in which she typed it, and `notebook` that cell's file within her folder.
    """

    answer: str
    status: str
    reply: str
    code: str = ""
    notebook: str = ""


class Answers:
    """Her answers to the exercises of a lesson. Without a folder, they are only in memory."""

    def __init__(self, lesson: int, folder: Path | None) -> None:
        self.folder = folder / ANSWERS / str(lesson) if folder else None
        self._unwritten: dict[str, Answer] = {}

    def get(self, name: str) -> Answer | None:
        """The latest answer to an exercise, if there is one that can be read."""
        if name in self._unwritten or self.folder is None:
            return self._unwritten.get(name)
        try:
            return _read(self.folder / f"{name}.json")[-1]
        except (OSError, ValueError):
            return None

    def put(self, name: str, answer: Answer) -> None:
        """Keep an answer. If it cannot be written, raise the error and try again with the next."""
        self._unwritten[name] = answer
        if self.folder is None:
            return
        files.sweep(self.folder)
        for waiting in dict.fromkeys([name, *self._unwritten]):
            path = self.folder / f"{waiting}.json"
            try:
                _write(path, self._unwritten[waiting])
                del self._unwritten[waiting]
            except (OSError, EpikitError):
                if waiting == name:  # She has already been told about the others.
                    raise


def _read(path: Path) -> list[Answer]:
    """The answers in a file, the latest last.

    Raise EpikitError for a later version's file, and ValueError for a damaged one.
    """
    match json.loads(path.read_bytes()):
        case {"version": int(version)} if version > VERSION:
            raise EpikitError("A later version of the course has kept an answer to this exercise.")
        case {"answers": [_, *_] as entries} if all(map(_is_an_answer, entries)):
            return [Answer(**entry) for entry in entries]
    raise ValueError(path)


def _is_an_answer(entry: object) -> bool:
    return (
        isinstance(entry, dict)
        and entry.keys() == {field.name for field in fields(Answer)}
        and all(isinstance(value, str) for value in entry.values())
        and entry["status"] in (RIGHT, WRONG)
    )


def _write(path: Path, answer: Answer) -> None:
    earlier = []
    try:
        earlier = _read(path)
    except FileNotFoundError:
        pass
    except EpikitError:
        raise
    except ValueError:  # What is left of a damaged file may still mean something to her.
        names = (path.with_suffix(f".damaged-{n}") for n in itertools.count(1))
        path.rename(next(name for name in names if not name.exists()))
    answers = [*(each for each in earlier if each != answer), answer]
    if answers != earlier:
        content = {"version": VERSION, "answers": [asdict(each) for each in answers]}
        files.write(path, json.dumps(content, indent=1).encode())


def folder_of(notebook: Path) -> Path | None:
    """The course folder that keeps this notebook's answers. Solutions have none."""
    folder = _course_folder(notebook.parent)
    if folder is None or notebook.parent == folder / "exercises" / "solutions":
        return None
    return None if _has_solutions_title(notebook) else folder


def running_notebook() -> Path | None:
    """The notebook whose code is running now, if the program that runs it has said."""
    shell = get_ipython()
    if shell and "__vsc_ipynb_file__" in shell.user_ns:  # VS Code may run it from any folder.
        return Path(shell.user_ns["__vsc_ipynb_file__"])
    # A program that a notebook starts, such as the tests, inherits this name but not its folder.
    notebook, here = Path(os.environ.get("JPY_SESSION_NAME", "")), Path.cwd()
    if notebook.suffix == ".ipynb" and notebook.parent.is_dir() and notebook.parent.samefile(here):
        return here / notebook.name
    return None


def running_folder() -> Path | None:
    """The course folder for the code that is running now, if that code is a student's own sheet.

    Released solutions make the very calls that a sheet makes, so only their place and their title
    tell them apart.
    """
    if "VOILA_REQUEST_URL" in os.environ:  # A visitor's answers are not the host's.
        return None
    if notebook := running_notebook():
        return folder_of(notebook)
    folder = _course_folder(Path.cwd())
    return folder if folder and Path.cwd() == folder / "exercises" else None


def _course_folder(inside: Path) -> Path | None:
    """The nearest folder that `epikit lab` has filled. The course's own originals are not one."""
    for folder in (inside, *inside.parents):
        if (folder / RECORD).exists() or (folder / FIRST_LESSON).exists():
            top = folder.parent if folder.name in LANGUAGES else folder
            return None if (top / "exercises" / "source").is_dir() else folder
    return None


def _has_solutions_title(notebook: Path) -> bool:
    try:
        title = "".join(json.loads(notebook.read_bytes())["cells"][0]["source"])
    except (OSError, ValueError, LookupError, TypeError):
        return False
    return title.startswith(f"# {say('Solutions')} ")
