"""`epikit export`: the saved notebooks as web pages that need neither Python nor a network."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from epikit import files
from epikit.course import contents, pages
from epikit.course.exported import frames
from epikit.course.exported.questions import Questions
from epikit.course.exported.sliders import Sliders
from epikit.course.exported.subjects import shown_by
from epikit.errors import EpikitError
from epikit.language import say

PICTURES = "epikit-pictures"


def export(folder: Path, still: bool = False, course: Path | None = None) -> Path:
    """Write the pages, and return the index. Only files of an earlier export are overwritten.

    With `still`, explorers are their saved pictures. `course` is a folder that holds `notebooks`
    and `exercises`, in place of the package's own.
    """
    sources = contents.notebooks(course)
    targets = {place: folder / Path(place).with_suffix(".html") for place in sources}
    home = folder / "index.html"
    for target in (home, *targets.values()):
        _check_is_ours(target)
    for each in {folder, folder / PICTURES, *(target.parent for target in targets.values())}:
        files.sweep(each)
    cells = {place: nbformat.read(path, as_version=4).cells for place, path in sources.items()}
    sliders = {} if still else _draw(cells, folder / PICTURES)

    for place, target in targets.items():
        up = "../" * place.count("/")
        moving = {name: each.html(up + PICTURES) for name, each in sliders.items()}
        if place == f"exercises/{sources[place].name}":
            solved = cells.get(f"exercises/solutions/{sources[place].name}", [])
            body = "\n".join(_sheet(sources[place].stem, cells[place], solved, moving))
        else:
            body = "\n".join(_cell(cell, moving) for cell in cells[place])
        back = f'<nav><a href="{up}index.html">{html.escape(say("All lessons"))}</a></nav>'
        title = contents.heading(sources[place])[0]
        files.write(target, contents.page(title, pages.with_scripts(back + body + back)).encode())
    files.write(home, contents.index("", ".html", _about(still), course).encode())

    used = {file for each in sliders.values() for file in each.files}
    for file in (folder / PICTURES).glob("*"):
        if re.fullmatch(r"[0-9a-f]{16}\.(webp|js)", file.name) and file.name not in used:
            file.unlink()
    return home


def _about(still: bool) -> str:
    if still:
        return say(
            "A course on Cuba's first wave of COVID-19. This is the reading copy: its pictures "
            "stand still. The questions that need no code are marked. For the sliders, run the "
            "course with Python."
        )
    return say(
        "A course on Cuba's first wave of COVID-19. These pages need no Python and no network. "
        "Their sliders move through pictures that were drawn beforehand, and the questions that "
        "need no code are marked. To run code, or to analyse a file of your own, start the course "
        "with Python."
    )


def _check_is_ours(target: Path) -> None:
    opening = target.read_bytes()[:200] if target.exists() else b""
    if opening and b'name="generator" content="epikit"' not in opening:
        raise EpikitError(
            "{target} is not from an earlier export.", "Choose another folder.", target=target
        )


def _draw(cells: dict[str, list[Any]], folder: Path) -> dict[str, Sliders]:
    code = [cell.source for each in cells.values() for cell in each if cell.cell_type == "code"]
    names = list(dict.fromkeys(filter(None, map(shown_by, code))))
    return {name: Sliders(name, each, folder) for name, each in frames.draw(names, folder).items()}


def _cell(cell: Any, moving: dict[str, str]) -> str:
    if cell.cell_type == "markdown":
        text = contents.without_run_advice(cell.source)
        return pages.prose(re.sub(r"\.ipynb(?=[)#])", ".html", text))
    code = f"<pre>{html.escape(cell.source)}</pre>"
    if cell.get("execution_count") is None:  # On a sheet, the code is the point.
        return code
    shown = moving.get(shown_by(cell.source) or "") or pages.outputs(cell)
    summary = f"<summary>{html.escape(say('Code'))}</summary>"
    return f'<details class="code">{summary}{code}</details>{shown}'


def _sheet(stem: str, cells: list[Any], solved: list[Any], moving: dict[str, str]) -> Iterator[str]:
    """A sheet is saved with no outputs, so its questions' pictures come from its solutions."""
    questions = Questions(int(stem.partition("_")[0]))
    ran = {cell.source: cell for cell in solved if cell.cell_type == "code"}
    # The second cell and the last two are about running the notebook.
    title, _, *rest, _, _ = cells
    advice = say(
        "The first questions need no code: press a letter to answer. The others need Python, and "
        "are not marked here. Their hints work, and [all the solutions]({page}) are on one page.",
        page=f"solutions/{stem}.html",
    )
    yield _cell(title, moving) + pages.prose(advice)
    for cell in rest:
        exercise = questions.checked_by(cell.source) if cell.cell_type == "code" else None
        if exercise is None:
            yield _cell(ran.get(cell.source, cell), moving)
        else:
            yield ("" if exercise.options else _cell(cell, moving)) + questions.html(exercise)
    yield questions.progress()
