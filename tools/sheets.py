"""Write the exercise sheets and their solutions from exercises/source, and run the solutions.

usage: python tools/sheets.py [LESSON ...]
"""

import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epikit.exercises.marking import LETTERS
from epikit.exercises.source import IMPORTS, LEVELS, Exercise, load, sources
from epikit.language import phrase, say

FOLDER = Path(__file__).resolve().parent.parent / "exercises"
KERNEL = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}}
HOW = phrase("""\
Choose Run, then Run All Cells. The first questions need no code: click a letter to answer. In the \
others, replace the three dots, and press Shift and Enter. Write decimals with a point.

Each answer is kept in your course folder as soon as it is marked, so you can stop and come back \
another day. The course's JupyterLab also saves this notebook every few seconds. In any other \
program, such as VS Code, save it yourself before you leave.

Stuck? Add a cell with the + button, and run `sheet.hint({number})`, with the number of the \
exercise. Run it again for another hint. `sheet.solution({number})` works it through, and \
[all the solutions](solutions/{stem}.ipynb) are in one notebook.""")


def question(number: int, exercise: Exercise) -> str:
    parts = [
        f"## {number}. {exercise.title}",
        say(
            "Level: {level} · {minutes} minutes · objective {objective} of the lesson",
            level=say(LEVELS[exercise.kind]),
            minutes=exercise.minutes,
            objective=exercise.objective,
        ),
        exercise.text.strip(),
    ]
    if exercise.kind == "number":
        within = say("It counts as right within {share:.0%}.", share=exercise.tolerance)
        parts.append(f"*{within if exercise.tolerance else say('It must be exact.')}*")
    return "\n\n".join(parts)


def cells(number: int, exercise: Exercise, solved: bool) -> list:
    made = [new_markdown_cell(question(number, exercise))]
    if exercise.show:
        made.append(new_code_cell(exercise.show.strip()))
    if exercise.options:
        options = zip(LETTERS, exercise.options, strict=False)
        made.append(new_markdown_cell("\n".join(f"- **{a}.** {o[0]}" for a, o in options)))
    code = exercise.solution.strip()
    if exercise.kind == "open":
        made.append(new_code_cell(code if solved else say("# Work here.")))
        made.append(
            new_markdown_cell(exercise.why if solved else say("*Double-click to write here.*"))
        )
        guide = "\n".join(f"- {point}" for point in exercise.marks)
        summary = say("Marking guide: two marks for each point")
        fold = f"<details><summary>{summary}</summary>\n\n{guide}"
        return [*made, new_markdown_cell(f"{fold}\n\n</details>")]
    if not solved and exercise.kind == "function":
        code = next(line for line in code.splitlines() if line.startswith("def "))
        code += "\n    return ..."
    elif not solved:
        code = "answer = ..."
    gap = "\n\n\n" if exercise.kind == "function" else "\n"
    value = '\nprint("' + say("The answer:") + '", np.round(answer, 4))'
    value *= solved and exercise.kind == "number"
    made.append(
        new_code_cell(f'{code}{value}{gap}sheet.check("{exercise.name}", {exercise.variable})')
    )
    if solved and exercise.options:
        wrong = zip(LETTERS, exercise.options, strict=False)
        lines = [say("- Not **{letter}**: {why}", letter=a, why=o[1]) for a, o in wrong if o[1:]]
        made.append(new_markdown_cell("\n".join(lines)))
    return made


def build(lesson: int, solved: bool) -> nbformat.NotebookNode:
    """The sheet, or its solutions, with no outputs."""
    source = load(lesson)
    up, word = ("../../", say("Solutions")) if solved else ("../", say("Exercises"))
    heading = f"# {word} {lesson}. {source.title}\n\n"
    minutes = sum(each.minutes for each in source.current)
    heading += say(
        "For [lesson {lesson}]({link}). About {minutes} minutes.",
        lesson=lesson,
        link=f"{up}notebooks/{source.stem}.ipynb",
        minutes=minutes,
    )
    example = next(n for n, each in enumerate(source.current, 1) if each.kind != "choice")
    made = [new_markdown_cell(heading)]
    if not solved:
        made.append(new_markdown_cell(say(HOW, number=example, stem=source.stem)))
        made[-1].metadata.tags = ["needs-code"]
    keep = ", keep=False" if solved else ""
    sheet = f"sheet = ek.exercises.Sheet({lesson}, edition={len(source.editions)}{keep})"
    start = f"{IMPORTS}\n\nek.start_lesson()\n{sheet}\n{source.setup}"
    made.append(new_code_cell(start))
    for number, exercise in enumerate(source.current, 1):
        for cell in cells(number, exercise, solved):
            if exercise.kind != "choice":  # `epikit present` leaves these out.
                cell.metadata.tags = ["needs-code"]
            made.append(cell)
    tags = {"tags": ["needs-code"]}
    made.append(new_markdown_cell(f"## {say('How far have you come?')}", metadata=tags))
    checked = {"tags": ["nbval-check-output"]}  # So a test fails unless every solution is right.
    made.append(new_code_cell("sheet.progress()", metadata=checked if solved else tags))
    for i, cell in enumerate(made):
        cell.id = f"cell-{i}"
    return new_notebook(cells=made, metadata=KERNEL)


if __name__ == "__main__":
    from refresh import refresh

    for lesson in map(int, sys.argv[1:] or sources()):
        name = f"{sources()[lesson].stem}.ipynb"
        nbformat.write(build(lesson, solved=False), FOLDER / name)
        nbformat.write(build(lesson, solved=True), FOLDER / "solutions" / name)
        refresh(FOLDER / "solutions" / name)
        print(name)
