"""The boxes that a sheet answers with."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from epikit.display import note, notes
from epikit.exercises.answers import Answer, Answers
from epikit.exercises.marking import BLANK, RIGHT, WRONG
from epikit.exercises.source import Exercise
from epikit.language import phrase, say

COLOURS = {BLANK: "#777777", RIGHT: "#009E73", WRONG: "#D55E00"}
OTHER_COLOUR = "#0072B2"


@dataclass(frozen=True, repr=False)
class Reply:
    """A boxed message. After a check, `status` is 'not attempted', 'right' or 'not yet'.

    A blank cell is 'not attempted' even if the box recalls an earlier answer, under its result.
    """

    status: str
    message: str
    _widget: widgets.Widget | None = None
    _earlier_status: str = ""
    _cautions: tuple[str, ...] = ()

    def __repr__(self) -> str:
        heading = say(self._earlier_status or self.status).capitalize()
        return "\n".join([f"{heading}. {self.message}", *self._cautions])

    def _repr_html_(self) -> str:
        status = self._earlier_status or self.status
        box = note(self.message, say(status).capitalize(), COLOURS.get(status, OTHER_COLOUR))
        return box + notes(self._cautions)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        live = self._widget._repr_mimebundle_(**options) if self._widget else {}
        return live | {"text/plain": repr(self), "text/html": self._repr_html_()}


def recalled(last: Answer) -> Reply:
    """An earlier answer, with what she was told and what she had typed."""
    if last.answer:
        message = f"{say('Your last answer was “{answer}”.', answer=last.answer)} {last.reply}"
    else:
        message = f"{say('This is the result of your last attempt.')} {last.reply}"
    if last.code:
        message += f"\n\n{say('This is what you wrote last time:')}\n{last.code}"
    return Reply(BLANK, message, _earlier_status=last.status)


def progress(exercises: Iterable[Exercise], answers: Answers) -> Reply:
    """Where each exercise stands."""
    lines, statuses = [], []
    for number, exercise in enumerate(exercises, 1):
        if exercise.kind == "open":
            status = phrase("use the marking guide")
        else:
            last = answers.get(exercise.name)
            status = last.status if last else BLANK
            statuses.append(status)
        lines.append(f"{number}. {exercise.title}: {say(status)}")
    tally = say("{right} of {checked} right.", right=statuses.count(RIGHT), checked=len(statuses))
    return Reply(phrase("progress"), "\n".join([tally, *lines]))
