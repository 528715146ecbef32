"""A visit to a page of `epikit present`, and the kernel that serves it.

Voilà stops a kernel only if its page had finished loading, and never tells a page that its kernel
has gone. So each page names its visit, asks after it, and says when it leaves: see visit.html.
"""

import asyncio
import html
import uuid
from pathlib import Path
from string import Template
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from tornado import web

from epikit.language import say

SCRIPT = Template(Path(__file__).with_name("visit.html").read_text("utf-8"))
ROUTE = "epikit/visits/"
# Voilà may be stopping the kernel too, and two stops at once are an error.
VOILAS_TURN = 2  # seconds


class Visit:
    """One loading of one page. It is in `visits`, by its name, until it is over."""

    def __init__(self, visits: dict[str, "Visit"], kernels: Any) -> None:
        for over in [visit for visit in visits.values() if visit.is_over]:
            del visits[over.name]
        self.name: str = uuid.uuid4().hex
        self.has_left = False
        self._kernels = kernels
        self._kernel: str | None = None
        self._process: Any = None
        self._is_served = False
        visits[self.name] = self

    def script(self, server_url: str, xsrf_token: str) -> str:
        """What the page needs to keep in touch."""
        notice = say(
            "The sliders on this page have stopped working. The course was stopped or started "
            "again, or the connection was lost. Reload the page to bring them back."
        )
        blanks = {"notice": notice, "reload": say("Reload"), "xsrf": xsrf_token}
        blanks["address"] = f"{server_url}{ROUTE}{self.name}"
        return SCRIPT.substitute({name: html.escape(text) for name, text in blanks.items()})

    async def served(self, kernel: str | None) -> None:
        """The page has been sent, with this kernel or none."""
        self._kernel, self._is_served = kernel, True
        if kernel in self._kernels:
            self._process = self._kernels.get_kernel(kernel).provisioner.process
        if self.has_left:
            await self._stop_kernel()

    async def leave(self) -> None:
        """The visitor has gone. A kernel that is still making her page must finish it first."""
        self.has_left = True
        if self._is_served:
            await asyncio.sleep(VOILAS_TURN)
            await self._stop_kernel()

    @property
    def is_over(self) -> bool:
        """Whether its kernel has gone. One that died and was restarted has lost the widgets too."""
        if not self._is_served:
            return False
        if self._kernel not in self._kernels:
            return True
        return self._kernels.get_kernel(self._kernel).provisioner.process is not self._process

    @property
    def is_connected(self) -> bool:
        """Whether the page's widgets can reach the kernel just now."""
        return self._is_served and self._kernels.kernel_model(self._kernel)["connections"] > 0

    async def _stop_kernel(self) -> None:
        if (
            self._kernel in self._kernels
            and not self._kernels.get_kernel(self._kernel).shutting_down
        ):
            await self._kernels.shutdown_kernel(self._kernel)


class VisitHandler(JupyterHandler):
    """Tells a page how its kernel is, and hears that the page is closing."""

    @web.authenticated
    def get(self, name: str) -> None:
        visit = self.settings["visits"].get(name)
        is_over = visit is None or visit.is_over
        self.set_header("Cache-Control", "no-store")
        self.write({"over": is_over, "connected": not is_over and visit.is_connected})

    @web.authenticated
    async def post(self, name: str) -> None:
        if visit := self.settings["visits"].get(name):
            await visit.leave()
