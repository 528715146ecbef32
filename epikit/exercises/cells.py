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
ASSIGNMENT = re.compile(r"^[Aa]nswer *=(?!=) *(?P<value>[^#\n]*?) *(?=#|$)", re.MULTILINE)
LETTER_IN_CHECK = re.compile(CHECK.pattern + r", *(?P<value>[A-Ha-h]) *\)")
DOTS_LEFT_IN = re.compile(r"^\.\.\. *(?=\S)|(?<=\S) *\.\.\.$")
# Python can read these, but not as they are meant: 1.15; 4.92, and 2/0,5, which divides by zero.
MISREAD = re.compile(r"^[-\d., ]+;[-\d.,; ]*\d$|/ *0,\d")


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


def has_anothers_answer(name: str) -> bool:
    """Whether the running cell passes on an `answer` that was last set for another exercise."""
    shell = get_ipython()
    if shell is None or shell.history_manager is None:
        return False
    if not re.search(r", *answer *\)", running_cell(name)):
        return False
    history = reversed(shell.history_manager.input_hist_parsed)
    setter = next((code for code in history if "answer" in _assigned(code)), "")
    return checked_by(setter) not in (name, None)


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
    result = code
    if not _parsed(result):
        result = re.sub(r"^ +(?=answer *=)", "", result)
        result = re.sub(r"\breturn \.\.\. *(?=[\w(])", "return ", result)
    if found := ASSIGNMENT.search(result) or LETTER_IN_CHECK.search(result):
        before, after = result[: found.start("value")], result[found.end("value") :]
        value = DOTS_LEFT_IN.sub("", found["value"]) or "..."
        whole = before + value + after
        if has_options:
            known = {*text_variables, *_assigned(whole), "None"}
            needs_quotes = not _parsed(whole) or _is_bare_words(value, known)
        else:  # A formula with a slip in it is better served by Python's own message.
            needs_quotes = bool(MISREAD.search(value)) or (not _parsed(whole) and "(" not in value)
        result = before + repr(value) + after if needs_quotes else whole
    return result if _parsed(result) else code


def _is_bare_words(value: str, variables: set[str]) -> bool:
    """Whether it is like c, (C), [a] or a, b: words with no quotes, of which none is a variable."""
    words = set(re.findall(r"[^\W\d]\w*", value))
    is_code = re.search(r"""["'.]|\w[(\[]""", value)
    return bool(words) and not is_code and not words & variables


def _assigned(code: str) -> set[str]:
    """The variables that a cell sets."""
    tree = _parsed(code)
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)] if tree else []
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


def _parsed(code: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # Running the cell will give them.
            return ast.parse(code)
    except (SyntaxError, ValueError):
        return None
