"""Judging an answer: not attempted, right, or not yet and why."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from epikit.errors import quietly
from epikit.exercises.source import Exercise, Source
from epikit.language import phrase, say

BLANK, RIGHT, WRONG = phrase("not attempted"), phrase("right"), phrase("not yet")
LETTERS = "abcdefgh"
AROUND_A_LETTER = " ()[].;\"'“”‘’«»"
LONGEST_TEXT = (
    500  # characters of an answer that are kept. The cell that computed it is kept whole.
)
Verdict = tuple[str, str]


def mark(source: Source, exercise: Exercise, answer: Any) -> Verdict:
    """The status of an answer, and what to tell the student."""
    if _blank(answer):
        return BLANK, say("Put your answer in place of the three dots, and run the cell.")
    if exercise.kind == "choice":
        return _mark_choice(source, exercise, answer)
    if exercise.kind == "function":
        return _mark_function(source, exercise, answer)
    given, right = _numbers(answer), _numbers(source.run(exercise.solution)["answer"])
    if right is not None and _may_have_split_a_number(answer, given, right.size):
        return WRONG, say(
            "Python takes a comma to separate one number from the next, and so finds more numbers "
            "here than the question asks for. Write decimals with a point, as in 0.123, and large "
            "numbers with no comma or space, as in 12345."
        )
    if given is None or right is None:
        return WRONG, say("The answer should be numbers only, with a point for decimals.")
    if _close(given, right, exercise.tolerance):
        return RIGHT, exercise.why
    for code, reply in exercise.mistakes:
        if _close(given, _numbers(source.run(f"answer = {code}")["answer"]), exercise.tolerance):
            return WRONG, reply
    return WRONG, _describe(given, right, exercise.tolerance)


def as_text(exercise: Exercise, answer: Any) -> str:
    """An answer as she would write it. A function has no such form."""
    if exercise.kind == "function":
        return ""
    if exercise.kind == "choice":
        return _letter(answer)[:LONGEST_TEXT]
    numbers = None if isinstance(answer, str) else _numbers(answer)
    if numbers is None:
        return str(answer)[:LONGEST_TEXT]
    return ", ".join(f"{each:.10g}" for each in numbers[:LONGEST_TEXT])[:LONGEST_TEXT]


def _may_have_split_a_number(answer: Any, given: np.ndarray | None, wanted: int) -> bool:
    """Python makes 0,83 into the pair 0 and 83. It does so with -0,83 too, so we cannot guess."""
    if isinstance(answer, str) and re.search(r"\d,\d", answer):
        return True
    return isinstance(answer, str | tuple | list) and given is not None and given.size > wanted


def _letter(answer: Any) -> str:
    parts = np.ravel(np.asarray(answer, dtype=object))
    return "".join(map(str, parts)).strip(AROUND_A_LETTER).lower()


def _mark_choice(source: Source, exercise: Exercise, answer: Any) -> Verdict:
    letters = LETTERS[: len(exercise.options)]
    letter = _letter(answer)
    if letter not in list(letters):
        return WRONG, say(
            'Answer with one letter in quotes, from "a" to "{last}".', last=letters[-1]
        )
    if letter == source.run(exercise.solution)["answer"]:
        return RIGHT, exercise.why
    return WRONG, exercise.options[letters.index(letter)][1]


def _mark_function(source: Source, exercise: Exercise, function: Any) -> Verdict:
    if not callable(function):
        return WRONG, say(
            "Pass the function itself to the check: its name, with no brackets after it."
        )
    variables = source.run(exercise.solution)

    def call(candidate: Callable[..., Any], arguments: str) -> Any:
        # Each call gets fresh arguments, in case a function changes them.
        copies = [getattr(a, "copy", lambda a=a: a)() for a in eval(f"[{arguments}]", variables)]
        with quietly(), np.errstate(all="ignore"):
            return candidate(*copies)

    results = []
    for arguments in exercise.inputs:
        try:
            results.append(call(function, arguments))
        except Exception as error:  # The student's error is feedback, not a crash of the sheet.
            problem = f"{type(error).__name__}: {error}"
            return WRONG, say(
                "{call} stopped with {problem}",
                call=f"{exercise.name}({arguments})",
                problem=problem,
            )
    if all(_blank(result) for result in results):
        return BLANK, say(
            "The function returns nothing yet. Put your result after the word return."
        )
    given = [_numbers(result) for result in results]

    def agreement(candidate: Callable[..., Any]) -> list[bool]:
        wanted = [_numbers(call(candidate, arguments)) for arguments in exercise.inputs]
        return [_close(*pair, exercise.tolerance) for pair in zip(given, wanted, strict=True)]

    passed = agreement(variables[exercise.name])
    if all(passed):
        return RIGHT, exercise.why
    for code, reply in exercise.mistakes:
        if all(agreement(eval(code, variables))):
            return WRONG, reply
    at = passed.index(False)
    shown = say(
        "{call} gives {result}.",
        call=f"{exercise.name}({exercise.inputs[at]})",
        result=str(results[at])[:80],
    )
    right = _numbers(call(variables[exercise.name], exercise.inputs[at]))
    tally = say("It passes {passed} of {number} trials.", passed=sum(passed), number=len(passed))
    return WRONG, f"{tally} {shown} {_describe(given[at], right, exercise.tolerance)}"


def _blank(answer: Any) -> bool:
    return answer is None or answer is ... or (isinstance(answer, str) and not answer.strip(". "))


def _numbers(answer: Any) -> np.ndarray | None:
    try:
        if isinstance(answer, str):
            answer = answer.strip().replace("\N{MINUS SIGN}", "-")
            if answer.endswith("%"):
                answer = float(answer.strip(" %")) / 100
            elif not _blank(answer):  # Several numbers may be parted by semicolons or spaces.
                answer = [float(each) for each in re.split(r"[;\s]+", answer.strip("[]; "))]
        return None if _blank(answer) else np.ravel(np.asarray(answer, dtype=float))
    except (TypeError, ValueError, OverflowError):
        return None


def _close(given: np.ndarray | None, right: np.ndarray | None, tolerance: float) -> bool:
    if given is None or right is None or given.shape != right.shape:
        return False
    return bool(np.allclose(given, right, rtol=tolerance, atol=1e-9))


def _describe(given: np.ndarray | None, right: np.ndarray | None, tolerance: float) -> str:
    """What can be said of a mistake that nobody anticipated, without giving the answer away."""
    if given is None or right is None:
        return say("That should be numbers.")
    if given.shape != right.shape:
        return say(
            "That is {given} number(s), where {wanted} should be.",
            given=given.size,
            wanted=right.size,
        )
    if not np.isfinite(given).all():
        return say("That is not a finite number. Look for a division by zero.")
    if _close(given, 100 * right, tolerance) or _close(100 * given, right, tolerance):
        return say(
            "That is out by a factor of 100. Check whether a share or a percentage is wanted."
        )
    if _close(1000 * given, right, tolerance):
        return say(
            "That is a thousand times too small. Check the unit, and remember that a point marks "
            "decimals, never thousands."
        )
    if _close(given, right, 3 * tolerance):
        return say("That is close, but a slightly wrong method comes close too. Check each step.")
    if given.size > 1:
        return say("Not all of those values are right. Check them one at a time.")
    return say(
        "That is too high. A hint may help."
        if given[0] > right[0]
        else "That is too low. A hint may help."
    )
