"""One printable page with what was read and what the panels show."""

import base64
import datetime
import html
from collections.abc import Callable, Mapping

import ipywidgets as widgets
import pandas as pd

from epikit import display
from epikit.errors import EpikitError
from epikit.explorers.frame.downloads import link
from epikit.explorers.frame.panel import Panel
from epikit.explorers.outbreak.chooser import Chooser
from epikit.explorers.outbreak.views import subject_of
from epikit.language import language, say

STYLE = """
@page{margin:12mm}body{font:9.5pt/1.3 system-ui,sans-serif;color:#222;max-width:186mm;margin:auto}
h1{font-size:15pt;margin:.4em 0}h2{font-size:11pt;margin:.5em 0 .1em}p,ul{margin:.25em 0}
main{display:grid;grid-template-columns:repeat(auto-fit,minmax(80mm,1fr));gap:0 6mm}
section{break-inside:avoid}figure{margin:0!important}img{width:100%}ul{padding-left:1.2em}
body{overflow-wrap:anywhere}footer{color:#555;font-size:8pt;margin-top:.6em}
"""


class Report:
    """A button that offers the report for download. The offer goes when anything changes."""

    def __init__(self, chooser: Chooser, panels: Callable[[], Mapping[str, Panel]]) -> None:
        self._chooser, self._panels, self._offer = chooser, panels, widgets.HTML()
        self.button = widgets.Button(description=say("Make the report"), layout={"width": "170px"})
        self.button.on_click(self._make)
        words = self._offer.add_class("epikit-words")
        self.widget = widgets.HBox([self.button, words], layout={"flex_flow": "row wrap"})

    def html(self) -> str:
        """The report as a whole page, which needs no other file."""
        cases, sections = self._chooser.selected(), []
        cautions = dict.fromkeys(each.but(code="") for each in cases.attrs["cautions"])
        for heading, panel in self._panels().items():
            picture = base64.b64encode(panel.picture).decode()
            shown = "" if panel.error else display.picture_html(picture, heading)
            sections.append(f"<section>{_tag('h2', heading)}{shown}{_tag('p', panel.sentence)}")
            cautions |= dict.fromkeys(panel.cautions)
        first, last = (display.day(each, year=True) for each in cases.index[[0, -1]])
        title = say("{name}, {first} to {last}", name=subject_of(cases), first=first, last=last)
        notes = [note for note in cases.attrs["notes"] if note not in cases.attrs["cautions"]]
        remark = say(
            "Made with epikit, a teaching tool, on {date}. It should not be the only ground for a "
            "decision.",
            date=display.day(pd.Timestamp(datetime.date.today()), year=True),
        )
        listed = "".join(_tag("li", each) for each in cautions or [say("None was raised.")])
        return (
            f'<!doctype html>\n<html lang="{language()}"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width,initial-scale=1">'
            f"{_tag('title', title)}<style>{STYLE}</style></head><body>{_tag('h1', title)}"
            f"{_tag('p', ' '.join([f'{self._chooser.source.label}.', *notes]))}"
            f"<main>{'</section>'.join(sections)}</section></main>"
            f"{_tag('h2', say('Cautions'))}<ul>{listed}</ul>{_tag('footer', remark)}</body></html>"
        )

    def withdraw(self, _change: object = None) -> None:
        """Take back an offer that no longer matches the page."""
        self._offer.value = ""

    def _make(self, _button: object) -> None:
        try:
            content = self.html().encode()
        except EpikitError as error:
            self._offer.value = display.note(str(error), say("No report"))
        else:
            self._offer.value = link(
                say("Download the report"), "report.html", "text/html", content
            )

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        words = say("Where the lesson is running, a button here makes the report.")
        return self.widget._repr_mimebundle_(**options) | {"text/plain": words}


def _tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>"
