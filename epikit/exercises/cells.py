"""The cell in which an answer is typed.

A beginner writes `answer = c` or `answer = 83%`. Python would stop the whole sheet there, so the
answer is put in quotes before the cell runs, and the marker can reply to it.
"""

import ast
import re
import warnings
from collections.abc import Iterable

from IPython.core.getipython import get_ipython

CHECK = re.compile(r"""\.check\(\s*["'](?P<name>\w+)["']""")
ASSIGNMENT = re.compile(r"^answer *=(?!=) *(?P<value>[^#\n]*?) *(?=#|$)", re.MULTILINE)
LETTER_IN_CHECK = re.compile(CHECK.pattern + r", *(?P<value>[A-Ha-h]) *\)")


def checked_by(code: str) -> str | None:
    """The name of the exercise that a cell checks, if it checks just one."""
    names = set(CHECK.findall(code))
    return names.pop() if len(names) == 1 else None


def running_cell(name: str) -> str:
    """The cell that is running, as she typed it, if it is the one that checks this exercise."""
    shell = get_ipython()
    if shell is None or shell.history_manager is None:
        return ""
    code = shell.history_manager.input_hist_raw[-1]
    return code.strip() if checked_by(code) == name else ""


def forgive_slips(with_options: Iterable[str]) -> None:
    """Have this notebook mend its answers' cells. The named exercises are answered by a letter."""
    if shell := get_ipython():
        steps = shell.input_transformers_post
        if not any(isinstance(step, _Mender) for step in steps):
            steps.append(_Mender())
        next(step for step in steps if isinstance(step, _Mender)).with_options.update(with_options)


class _Mender:
    """What IPython calls with the lines of each cell."""

    def __init__(self) -> None:
        self.with_options: set[str] = set()

    def __call__(self, lines: list[str]) -> list[str]:
        code, shell = "".join(lines), get_ipython()
        name = checked_by(code)
        if name is None or shell is None:
            return lines
        texts = [key for key, value in shell.user_ns.items() if isinstance(value, str)]
        return mended(code, name in self.with_options, texts).splitlines(keepends=True)


def mended(code: str, has_options: bool, text_variables: Iterable[str] = ()) -> str:
    """The cell, with an answer that Python cannot read made readable. Working code is unchanged."""
    found = ASSIGNMENT.search(code) or LETTER_IN_CHECK.search(code)
    if found is None:
        return code
    value = found["value"]
    if not _is_python(code):
        value = value.replace("...", "").strip() or "..."  # She may have left the three dots in.
    if has_options:
        word = value.strip("()")
        is_variable = word in text_variables or re.search(rf"\b{re.escape(word)} *=", code)
        needs_quotes = word.isidentifier() and not is_variable and word != "None"
    else:
        needs_quotes = False
    # A formula with a slip in it is better served by Python's own message.
    if not _is_python(code) and not _is_python(value) and (has_options or "(" not in value):
        needs_quotes = True
    start, end = found.span("value")
    result = code[:start] + (repr(value) if needs_quotes else value) + code[end:]
    return result if _is_python(result) else code


def _is_python(code: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):  # Running the cell will give them.
            ast.parse(code)
    except (SyntaxError, ValueError):
        return False
    return True
