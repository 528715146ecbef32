"""An explorer of the reader's own data, with cautions, and a table and a picture to download."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from epikit import display
from epikit.explorers.frame import downloads
from epikit.explorers.frame.controls import Control
from epikit.explorers.frame.downloads import link
from epikit.explorers.frame.explorer import Explorer, Work
from epikit.language import say


@dataclass(frozen=True)
class Finding:
    """What a panel's drawing function returns. With `show`, the table appears on the page too."""

    sentence: str
    table: pd.DataFrame
    show: bool = False
    cautions: tuple[str, ...] = ()  # The panel fills in those that the drawing met.


class Panel(Explorer):
    """`draw(ax, cases, **values)` draws whatever `selected()` returns, and gives a `Finding`."""

    def __init__(
        self,
        name: str,
        selected: Callable[[], pd.Series],
        draw: Callable[..., Finding],
        controls: Mapping[str, Control],
        work: Work = "model",
    ) -> None:
        self.name = name
        self.finding: Finding | None = None

        def draw_selected(*axes: Any, **values: Any) -> str:
            self.finding, cases = None, selected()
            self._region = str(cases.name)
            self.finding = draw(*axes, cases, **values)
            return self.finding.sentence

        super().__init__(draw_selected, controls, work=work)

    @property
    def csv(self) -> bytes:
        """The table, with commas between its columns; empty if there is nothing to show."""
        if self.finding is None or self.error:
            return b""
        return downloads.as_csv(self.finding.table, self._region)

    def _extras(self, at_rest: bool) -> str:
        if self.finding is None or self.error:
            return ""
        self.finding = replace(self.finding, cautions=self.cautions)
        links = [
            say("Download the picture"),
            say("Download the table as CSV"),
            say("Download the table for Excel"),
        ]
        if at_rest:  # The files would be several times the size of a frame.
            workbook = downloads.as_workbook(self.finding.table, self._region)
            links = [
                link(links[0], f"{self.name}.png", "image/png", self.picture),
                link(links[1], f"{self.name}.csv", "text/csv", self.csv),
                link(links[2], f"{self.name}.xlsx", downloads.WORKBOOK, workbook),
            ]
        table = display.table_html(self.finding.table) if self.finding.show else ""
        return f'<div class="jp-RenderedHTMLCommon">{table}</div>' + " · ".join(links)
