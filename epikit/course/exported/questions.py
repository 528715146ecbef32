"""A sheet's questions on a page that needs no kernel, with every reply that the package would give.

`questions.js` shows the replies, and keeps the visitor's answers in her browser.
"""

from html import escape

from epikit.display import note
from epikit.exercises import Sheet, cells, source
from epikit.exercises.marking import LETTERS
from epikit.exercises.replies import Reply
from epikit.language import say


class Questions:
    """The exercises of one lesson."""

    def __init__(self, lesson: int) -> None:
        self._lesson = lesson
        self._sheet, self._exercises = Sheet(lesson, keep=False), source.load(lesson).exercises

    def checked_by(self, code: str) -> source.Exercise | None:
        """The exercise that a cell checks, if any."""
        return self._exercises.get(cells.checked_by(code) or "")

    def html(self, exercise: source.Exercise) -> str:
        """A button for each letter, if it has options, and one for its hints."""
        buttons, replies = [], []
        for letter in LETTERS[: len(exercise.options)]:
            buttons.append(f'<button value="{letter}" aria-pressed="false">{letter}</button>')
            replies.append(_reply(letter, self._sheet.check(exercise.name, letter)))
        buttons.append(f'<button value="hint">{escape(say("Hint"))}</button>')
        replies += [_reply("hint", self._sheet.hint(exercise.name)) for _ in exercise.hints]
        name = escape(say("Your answer to “{question}”", question=exercise.title))
        return (
            f'<div class="question" role="group" aria-label="{name}" '
            f'data-exercise="{self._lesson}/{exercise.name}">{"".join(buttons + replies)}'
            '<div class="reply" role="status"></div><div class="hint" role="status"></div></div>'
        )

    def progress(self) -> str:
        """The count of right answers, and a button for whoever shares her computer."""
        tally = escape(say("{right} of {checked} right."))  # The script fills the blanks.
        kept = say("Your answers are kept in this browser, and nowhere else.")
        lost = say("This browser is not keeping your answers, so they will go when the page does.")
        sure = escape(say("Forget your answers to this sheet?"))
        return (
            f'<div class="score"><h2>{escape(say("How far have you come?"))}</h2>'
            f'<p role="status" data-tally="{tally}"></p><p class="kept">{escape(kept)}</p>'
            f'<button data-question="{sure}">{escape(say("Forget my answers"))}</button>'
            f"<template>{note(lost)}</template></div>"
        )


def _reply(button: str, reply: Reply) -> str:
    status = f'data-status="{escape(reply.status)}"'
    return f'<template data-for="{button}" {status}>{reply._repr_html_()}</template>'
