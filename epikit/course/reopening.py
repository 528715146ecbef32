"""Showing a student her kept answers as soon as she opens a sheet, before anything has run."""

import re
from pathlib import Path
from typing import Any

from nbformat.v4 import new_output

from epikit.errors import EpikitError
from epikit.exercises import cells, replies, source
from epikit.exercises.answers import Answers, folder_of
from epikit.language import language, use

SHEET = re.compile(r"\bSheet\((?P<lesson>\d+)(?:, *edition=(?P<edition>\d+))?\)")


def show_answers(notebook: dict[str, Any], path: Path) -> None:
    """Put each kept answer under its cell, and bring the progress box up to date.

    Only the sheet's own replies are replaced. What she wrote, printed or drew stays as it is.
    """
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    everything = "\n".join(cell["source"] for cell in code)
    if not (sheet := SHEET.search(everything)):
        return
    before = language()
    use("es" if 'set_language("es")' in everything else "en")  # One server can open both.
    try:
        _show(code, int(sheet["lesson"]), int(sheet["edition"] or 1), folder_of(path))
    except (EpikitError, IndexError):  # Running the sheet will say that there is no such one.
        pass
    finally:
        use(before)


def _show(code: list[Any], lesson: int, edition: int, folder: Path | None) -> None:
    sheet, answers = source.load(lesson), Answers(lesson, folder)
    names = sheet.editions[edition - 1]
    kept = {name: answer for name in names if (answer := answers.get(name))}
    for cell in code:
        last_line = cell["source"].strip().rpartition("\n")[2]
        if answer := kept.get(cells.checked_by(last_line) or ""):
            if cell["source"].strip() == answer.code:
                _put(cell, replies.Reply(answer.status, answer.reply))
            else:
                _put(cell, replies.recalled(answer))
        elif kept and last_line == "sheet.progress()":
            _put(cell, replies.progress([sheet.exercises[name] for name in names], answers))


def _put(cell: Any, reply: replies.Reply) -> None:
    others = [output for output in cell["outputs"] if output["output_type"] != "execute_result"]
    count = cell["execution_count"]
    box = new_output("execute_result", reply._repr_mimebundle_(), execution_count=count)
    cell["outputs"] = [*others, box]
