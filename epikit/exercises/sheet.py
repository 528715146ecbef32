"""What a student calls: check, hint, solution and progress."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from epikit.errors import EpikitError, check_choice, check_whole
from epikit.exercises import cells, replies, source
from epikit.exercises.answers import Answer, Answers, running_folder, running_notebook
from epikit.exercises.marking import BLANK, LETTERS, RIGHT, WRONG, Verdict, as_text, mark
from epikit.exercises.replies import Reply
from epikit.language import phrase, say


class Sheet:
    """The exercises of one lesson. Each is known by its name, or by its number on the page.

    `edition` says which exercises the page has. Those of any edition can be checked by name.
    In a student's course folder her answers are kept on the disk, unless `keep` is False.
    """

    def __init__(self, lesson: int, edition: int = 1, *, keep: bool = True) -> None:
        self._source = source.load(lesson)
        editions, exercises = self._source.editions, self._source.exercises
        self._names = list(editions[check_whole("edition", edition, 1, len(editions)) - 1])
        self._folder = running_folder() if keep else None
        self._answers = Answers(lesson, self._folder)
        self._notebook = ""  # its place in her folder, if that is known
        if self._folder and (notebook := running_notebook()):
            self._notebook = notebook.relative_to(self._folder).as_posix()
        self._keep = keep
        self._hints_given: Counter[str] = Counter()
        self._progress_box: widgets.HTML | None = None
        cells.forgive_slips(name for name, each in exercises.items() if each.options)

    def check(self, name: str | int, answer: Any) -> Reply:
        """Mark an answer. A blank shows the last one, and buttons if the question has options."""
        exercise = self._find(name)
        if exercise.kind == "open":
            return Reply(
                phrase("open problem"), say("No program can mark this. Use its marking guide.")
            )
        if cells.has_anothers_answer(exercise.name):
            return Reply(
                BLANK,
                say(
                    "Nothing was marked, because this cell does not set answer. Begin your line "
                    "with “answer =”, in small letters."
                ),
            )
        status, message = mark(self._source, exercise, answer)
        code = cells.running_cell(exercise.name)
        if status == BLANK:
            return self._blank(exercise, message, code)
        if status == WRONG and (other := self._right_elsewhere(exercise)):
            caution = say("Your right answer in {notebook} still counts.", notebook=other)
            return Reply(status, message, _cautions=(caution,))
        return self._record(exercise, answer, (status, message), "" if exercise.options else code)

    def hint(self, name: str | int) -> Reply:
        """The next hint. Call it again for another."""
        exercise = self._find(name)
        number = len(exercise.hints)
        given = self._hints_given[exercise.name] = min(self._hints_given[exercise.name] + 1, number)
        heading = say("hint {given} of {number}", given=given, number=number)
        return Reply(heading, exercise.hints[given - 1])

    def solution(self, name: str | int) -> Reply:
        """The worked solution."""
        exercise = self._find(name)
        return Reply(phrase("solution"), f"\n{exercise.solution.strip()}\n\n{exercise.why.strip()}")

    def progress(self) -> Reply:
        """Where each exercise stands. In a notebook, the box follows her later answers too."""
        if self._keep and self._progress_box is None:
            self._progress_box = widgets.HTML()
        return replace(self._update_progress(), _widget=self._progress_box)

    def _find(self, name: str | int) -> source.Exercise:
        name = getattr(name, "__name__", name)  # Without quotes, a function's name is the function.
        if isinstance(name, str) and name.isdecimal():
            name = int(name)
        if isinstance(name, str):
            return self._source.exercises[check_choice("exercise", name, self._source.exercises)]
        number = check_whole("The exercise's number", name, 1, len(self._names))
        return self._source.exercises[self._names[number - 1]]

    def _blank(self, exercise: source.Exercise, advice: str, code: str) -> Reply:
        reply = Reply(BLANK, say("Choose a letter.") if exercise.options else advice)
        # A function that lacks its return is blank too, but she needs the advice about that.
        has_been_written = exercise.kind == "function" and code and "..." not in code
        if not has_been_written and (last := self._answers.get(exercise.name)):
            reply = replies.recalled(last)
        return replace(reply, _widget=self._buttons(exercise, reply)) if exercise.options else reply

    def _right_elsewhere(self, exercise: source.Exercise) -> str | None:
        """Another copy in which she got it right. Running an older copy must not undo that."""
        last = self._answers.get(exercise.name)
        if not self._folder or not last or last.status != RIGHT:
            return None
        is_another = self._notebook and last.notebook not in ("", self._notebook)
        return last.notebook if is_another and (self._folder / last.notebook).exists() else None

    def _record(
        self, exercise: source.Exercise, answer: Any, verdict: Verdict, code: str = ""
    ) -> Reply:
        reply = Reply(*verdict)
        if exercise.name not in self._names:  # It is from another edition.
            self._names.append(exercise.name)
        try:
            kept = Answer(as_text(exercise, answer), *verdict, code, self._notebook)
            self._answers.put(exercise.name, kept)
        except (OSError, EpikitError) as error:
            caution = say(
                "This answer could not be saved, and will be forgotten when the notebook is run "
                "again. If the disk is full, make some room and answer again. The cause: {error}",
                error=error,
            )
            reply = replace(reply, _cautions=(caution,))
        self._update_progress()
        return reply

    def _update_progress(self) -> Reply:
        reply = replies.progress(
            map(self._source.exercises.__getitem__, self._names), self._answers
        )
        if self._progress_box is not None:
            shown = reply
            if self._folder is None:
                caution = say(
                    "These answers are not being kept, since this notebook is not one of your "
                    "sheets. Work on the copy in the exercises folder of my-course."
                )
                shown = replace(reply, _cautions=(caution,))
            self._progress_box.value = shown._repr_html_()
        return reply

    def _buttons(self, exercise: source.Exercise, reply: Reply) -> widgets.Widget:
        result, hint = widgets.HTML(reply._repr_html_()), widgets.HTML()
        letters = {letter: _button(letter) for letter in LETTERS[: len(exercise.options)]}

        def show_chosen() -> None:
            last = self._answers.get(exercise.name)
            for letter, button in letters.items():
                button.button_style = "primary" if last and last.answer == letter else ""

        def choose(letter: str, _button: object) -> None:
            verdict = mark(self._source, exercise, letter)
            result.value = self._record(exercise, letter, verdict)._repr_html_()
            show_chosen()

        def give_hint(_button: object) -> None:
            hint.value = self.hint(exercise.name)._repr_html_()

        for letter, button in letters.items():
            button.on_click(partial(choose, letter))
        ask = _button(say("Hint"))
        ask.on_click(give_hint)
        show_chosen()
        return widgets.VBox([widgets.HBox([*letters.values(), ask]), result, hint])


def _button(label: str) -> widgets.Button:
    return widgets.Button(description=label, layout={"width": "5em"})
