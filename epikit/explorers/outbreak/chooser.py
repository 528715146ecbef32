"""Choosing a file, answering the reader's questions about it, and choosing a period."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets
import pandas as pd

from epikit import display
from epikit.data.reader import Ambiguous, choices, read_cases, read_line_list, words
from epikit.data.reader.request import ALL, BLANK, ROWS
from epikit.errors import EpikitError, quietly
from epikit.explorers.frame.bridge import NAMED, Bridge
from epikit.explorers.frame.controls import named
from epikit.explorers.outbreak.examples import EXAMPLES, Example
from epikit.explorers.outbreak.upload import FileGone, Upload
from epikit.inference.cautions.delays import complete_until
from epikit.language import phrase, say
from epikit.plots.style import BLUE

UNREAD = phrase("This file could not be read")
SHORTENED = phrase("It was set to end before the dates whose cases are still being reported.")
KINDS = {phrase("new cases"): False, phrase("running totals"): True}
QUESTIONS = {
    "column": phrase("What should be counted?"),
    "region": phrase("Which region?"),
    "cumulative": phrase("Are the counts new cases, or running totals?"),
}


class Chooser:
    """The controls that lead to a case series. `changed()` is called after each change.

    Attributes
    ----------
    questions
        A dropdown for each argument of `read_cases` that the reader may have to be told.
    delays
        For a list of cases that has a later date too: each case's own date, and that later one.
    """

    def __init__(self, changed: Callable[[], None]) -> None:
        self.upload = widgets.FileUpload(
            description=say("Upload a file"), layout={"width": "170px"}
        )
        self.upload.add_class("epikit-upload-button").tooltip = self.upload.description
        self.source = widgets.Dropdown(options=_examples(), layout={"width": "310px"})
        self.period = widgets.SelectionRangeSlider(
            options=[""], continuous_update=False, readout=False, layout={"width": "96%"}
        )
        self.period.style.handle_color = BLUE
        self.questions: dict[str, widgets.Dropdown] = {}
        self._asked, self._report, self._dates = widgets.VBox(), widgets.HTML(), widgets.HTML()
        self.fetcher = Upload(self._arrived)
        top = widgets.HBox(
            [self.upload, self.fetcher, named("Or choose the data", self.source)],
            layout={"flex_flow": "row wrap", "align_items": "flex-end"},
        )
        period = widgets.VBox([self._dates, self.period]).add_class(NAMED)
        self.widget = widgets.VBox([top, self._asked, self._report, period, Bridge()])
        self._file: bytes | EpikitError | None = None
        self._name, self._content = "", b""
        self._periods: int | None = None
        self.delays: pd.DataFrame | None = None
        self._cases: pd.Series | None = None
        self._changed: Callable[[], None] = lambda: None
        self._setting = False
        self._open()
        self._changed = changed
        self.upload.observe(self._uploaded, "value")
        self.source.observe(self._open, "value")
        self.period.observe(self._moved, "index")

    @property
    def example(self) -> Example | None:
        """The example that is open, or None for an uploaded file."""
        return [*EXAMPLES.values(), None][self.source.index]

    def selected(self) -> pd.Series:
        """New cases in the chosen period."""
        if self._cases is None:
            raise EpikitError(
                "There are no counts yet.", "See the message under the upload button."
            )
        first, last = self.period.index
        if first == last:  # One date does not even show whether it stands for a day or a week.
            raise EpikitError("One date is too little to analyse.", "A longer period is needed.")
        return self._cases.iloc[first : last + 1]

    def _uploaded(self, _change: object) -> None:
        if self.upload.value:
            file = self.upload.value[0]
            self._arrived(file["name"], bytes(file["content"]))

    def _arrived(self, name: str, content: bytes | EpikitError | None) -> None:
        self._name, self._file, self._setting = name, content, True
        self.source.options = [*_examples(), say("Your file: {name}", name=name)]
        self.source.index = len(EXAMPLES)
        self._setting = False
        self._open()

    def _open(self, _change: object = None) -> None:
        if self._setting:
            return
        self.fetcher.open_file = "" if self.example else self._name
        self._totals: dict[tuple[str, str], float] = {}
        self._answers: dict[str, Any] = {}
        self._known: dict[str, tuple[str, Mapping[str, Any]]] = {}
        if example := self.example:
            self._answers, self._content = dict(example.answers), example.content()
        elif isinstance(self._file, bytes):
            self._content = self._file
        else:
            self._cases = self.delays = None
            if self._file is None:
                return self._show(display.note(say("Please wait."), say("Reading your file"), BLUE))
            heading = (
                say("Your file is needed again")
                if isinstance(self._file, FileGone)
                else say(UNREAD)
            )
            return self._show(display.note(str(self._file), heading))
        self._read()

    def _answer(self, argument: str, value: Any) -> None:
        """A question that came up after this one may not arise now, so its answer is forgotten."""
        order = list(self._known)
        for later in order[order.index(argument) + 1 :]:
            if later not in QUESTIONS:
                del self._known[later]
            if later not in QUESTIONS or argument in ("sheet", "by"):
                self._answers.pop(later, None)
        self._answers[argument] = value
        self._read()

    def _read(self) -> None:
        given = {name: value for name, value in self._answers.items() if value is not None}
        self._periods = self.example.periods if self.example else None
        report_date = given.pop("report", None)
        self._cases, self.delays, waiting, self._totals = None, None, None, {}
        try:
            with quietly():
                cases = read_cases(self._content, **given)
                self._find_delays(cases, given, report_date)
            self._cases, report = cases, _remarks(cases)
            if self.delays is not None:
                self._periods = max((cases.index <= complete_until(self.delays)).sum(), 3)
                report += display.note(say(SHORTENED), say("The period"), BLUE)
        except Ambiguous as question:
            waiting = question.argument
            self._known[waiting] = (question.question, question.options)
            self._totals = {
                (waiting, repr(question.options[x])): n for x, n in question.totals.items()
            }
            report = display.note(f"{question.cause} {question.advice}", say("Please choose above"))
        except EpikitError as error:
            report = display.note(str(error), say(UNREAD))
        except Exception as error:  # A callback would swallow it, and leave the last file showing.
            report = display.note(
                say("The reason was unexpected: {error!r}", error=error), say(UNREAD)
            )
        self._offer(given, waiting)
        self._show(report, waiting)

    def _find_delays(self, cases: pd.Series, given: dict[str, Any], report: str | None) -> None:
        """The date of report is a later one that most cases have."""
        if cases.attrs["column"] != ROWS or "date" not in given:
            return
        with suppress(EpikitError):
            dates, onset = read_line_list(self._content, **given), given["date"]
            if onset not in dates:
                return
            waits = dates.sub(dates[onset], axis=0) / pd.Timedelta(days=1)
            later = ((waits >= 0).sum() > waits[onset].count() / 2) & (waits.mean() > 0)
            names = list(waits.mean()[later].sort_values().index)
            names.sort(key=lambda name: not words.says(name, words.REPORT))
            if len(names) > 1:
                question = say("Which date is that of the report?")
                self._known["report"] = (question, {name: name for name in names})
            if names:
                self.delays = dates[[onset, report if report in names else names[0]]]

    def _show(self, report: str, waiting: str | None = None) -> None:
        self._ask(waiting)
        self._report.value = report
        self._setting = True
        dates = [] if self._cases is None else self._cases.index
        self.period.options = [display.day(each, year=True) for each in dates] or [""]
        self.period.index = (0, len(self.period.options[: self._periods]) - 1)
        self._setting = False
        self._moved()

    def _offer(self, given: dict[str, Any], waiting: str | None) -> None:
        """Let the reader's own decisions be overruled, too."""
        try:
            found = choices(self._content, **given)
        except Exception:  # `_read` has reported it.
            return
        offers: dict[str, Mapping[str, Any]] = {k: {x: x for x in v} for k, v in found.items()}
        for argument, options in (offers | {"cumulative": KINDS}).items():
            if options and (argument != waiting or options is KINDS):
                self._known[argument] = (QUESTIONS[argument], options)

    def _ask(self, waiting: str | None) -> None:
        self.questions, rows = {}, []
        for argument, (question, options) in self._known.items():
            blank = say("(choose)" if argument == waiting else "(automatic: see the note)")
            values, answer = [None, *options.values()], self._answers.get(argument)
            shown = [(blank, blank), *((self._shown(argument, x, options[x]), x) for x in options)]
            menu = widgets.Dropdown(options=shown, layout={"width": "310px"})
            menu.index = values.index(answer) if answer in values else 0
            menu.observe(lambda c, a=argument, v=values: self._answer(a, v[c["new"]]), "index")
            self.questions[argument] = menu
            rows.append(named(question, menu))
        self._asked.children = rows

    def _shown(self, argument: str, label: str, value: Any) -> str:
        total = self._totals.get((argument, repr(value)))
        label = say(label) if label in (ALL, BLANK, ROWS, *KINDS) else label  # not a file's words
        return label if total is None else f"{label} ({display.counted(total, 'case')})"

    def _moved(self, _change: object = None) -> None:
        if not self._setting:
            first, last = (self.period.options[each] for each in self.period.index)
            period = say("<b>Period to analyse:</b> {first} to {last}", first=first, last=last)
            self._dates.value = period if first else ""
            self._changed()


def _examples() -> list[str]:
    return [say(name) for name in EXAMPLES]


def _remarks(cases: pd.Series) -> str:
    cautions = cases.attrs["cautions"]
    notes = " ".join(note for note in cases.attrs["notes"] if note not in cautions)
    read = display.note(notes, say("How the file was read"), BLUE)
    return read + display.notes(each.but(code="") for each in cautions)
