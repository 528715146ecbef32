"""`epikit present`: the lessons with their code hidden and their sliders live, through Voilà.

A visitor first gets the saved lesson, as `export` writes it. Voilà then runs only the cells that
make widgets, and each takes the place of its still picture. A sheet's questions are the export's
too, so her answers stay in her own browser.
"""

import asyncio
import html
import mimetypes
import os
import re
import socket
import tempfile
import threading
import webbrowser
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
import psutil
from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from tornado.ioloop import PeriodicCallback
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from epikit.course import contents, pages, visits
from epikit.course.exported.questions import Questions
from epikit.display import WIDGET
from epikit.language import say

# Voilà's page asks another site for icons. This stops the browser from waiting for it.
OWN_SITE_ONLY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:"
SLOT = '<div class="slot"><div class="still">{}<p role="status" data-failed="{}">{}</p></div></div>'
SWAP = Path(__file__).with_name("present.html").read_text("utf-8")
EVERYWHERE = ("", "0.0.0.0")
KERNEL = re.compile(r'"kernelId": "([\w-]+)"')  # as Voilà's page names it
# A phone that goes out of range never says that it has left. These are in seconds.
ABANDONED_KERNELS = {"cull_idle_timeout": 300, "cull_interval": 10}


class IndexPage(JupyterHandler):
    """The list of lessons, in place of Voilà's list of files."""

    @web.authenticated
    def get(self) -> None:
        self.write(contents.index("voila/render/", ".ipynb", say("Choose a lesson.")))


class LessonPage(TornadoVoilaHandler):
    """The saved page at once, and then Voilà's."""

    # Kernels that start together would all be ready last. So they take turns, one to a core.
    turn = asyncio.Semaphore(os.cpu_count() or 1)

    @web.authenticated
    async def get(self, path: str | None = None) -> None:
        saved = self.settings["saved_pages"].get(path)
        if saved is None:
            return await super().get(path)
        self.set_header("Cache-Control", "no-store")  # A kernel serves one visit.
        xsrf_token = self.xsrf_token.decode()  # This sets a cookie, which must precede the page.
        self.write(saved)
        if 'class="slot"' not in saved:
            return None
        visit, kernel = visits.Visit(self.settings["visits"], self.kernel_manager), None
        self.write(visit.script(self.settings["server_url"], xsrf_token))
        self.flush()
        try:
            await asyncio.sleep(0.2)  # Voilà holds up the server, so let others get their text.
            async with self.turn:
                if not self._is_closed() and not visit.has_left:
                    async for part in self.get_generator(path):
                        kernel = kernel or next(iter(KERNEL.findall(part)), None)
                        self.write(part)
                        self.flush()
        finally:
            visit.has_left |= self._is_closed()
            await visit.served(kernel)

    def _is_closed(self) -> bool:
        return self.request.connection.stream.closed()


class Presenter(Voila):
    """Voilà, with those two pages, and with addresses that open."""

    aliases = Voila.aliases | {"ip": "Voila.ip"}

    def init_handlers(self) -> list:
        usual = super().init_handlers()
        ours = [(h[0], LessonPage, *h[2:]) if h[1] is TornadoVoilaHandler else h for h in usual]
        visit = (f"{self.server_url}{visits.ROUTE}(\\w+)", visits.VisitHandler)
        return [(self.server_url, IndexPage), visit, *ours]

    def listen(self) -> None:
        """Serve, with the two precautions for Windows that Jupyter's own server takes."""
        # Its registry may call a script plain text, which a browser then refuses to run.
        mimetypes.add_type("text/javascript", ".js")
        mimetypes.add_type("text/css", ".css")
        # It notices Ctrl-C only when the event loop wakes, and an idle one never does.
        PeriodicCallback(lambda: None, 500).start()
        super().listen()

    @property
    def display_url(self) -> str:
        """One line for each address that another device may be able to reach."""
        if self.custom_display_url:
            return super().display_url
        hosts = _own_addresses() if self.ip in EVERYWHERE else [self.ip]
        return "\n".join(self._address(host) for host in hosts or ["localhost"])

    def launch_browser(self) -> None:
        """Open the index through a private file, so that the token is on no command line."""
        address = html.escape(self._address("localhost" if self.ip in EVERYWHERE else self.ip))
        file = Path(self.connection_dir, "open.html")
        file.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', "utf-8")
        try:
            browser = webbrowser.get(self.browser or None)
        except webbrowser.Error:
            self.log.warning(say("No browser was found. Open the address above."))
        else:
            threading.Thread(target=browser.open, args=(file.as_uri(), 2)).start()

    def _address(self, host: str) -> str:
        token = self.identity_provider.token
        query = f"?token={quote(token, safe='')}" if token else ""
        return f"http://{host}:{self.port}{self.base_url}{query}"


def present(options: list[str]) -> None:
    """Serve copies of the notebooks, without the cells that are tagged `needs-code`."""
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    with tempfile.TemporaryDirectory() as folder:
        saved_pages: dict[str, str] = {}
        app = Presenter(
            config=Config({"MappingKernelManager": ABANDONED_KERNELS}),  # Options override these.
            tornado_settings={
                "websocket_max_message_size": contents.LARGEST_MESSAGE,
                "headers": {"Content-Security-Policy": OWN_SITE_ONLY},
                "saved_pages": saved_pages,
                "visits": {},
            },
        )
        app.initialize([folder, *options])
        # With another template, or with the code on show, the whole page has to be Voilà's.
        usual = app.voila_configuration.template == "lab" and app.voila_configuration.strip_sources
        for place, source in contents.notebooks().items():
            if "solutions/" not in place:
                notebook = _without_code(source, "../" * (2 + place.count("/")))
                if usual:
                    is_sheet = place.startswith("exercises/")
                    questions = Questions(int(source.stem.partition("_")[0])) if is_sheet else None
                    saved_pages[place], notebook.cells = _split(notebook, questions)
                Path(folder, place).parent.mkdir(exist_ok=True)
                nbformat.write(notebook, Path(folder, place))
        app.start()


def _without_code(source: Path, home_page: str) -> Any:
    notebook = nbformat.read(source, as_version=4)
    kept = [cell for cell in notebook.cells if "needs-code" not in cell.metadata.get("tags", [])]
    kept[0].source = contents.without_run_advice(kept[0].source)
    home = nbformat.v4.new_markdown_cell(
        f'<nav><a href="{home_page}">{say("All lessons")}</a></nav>'
    )
    notebook.cells = [home, *kept]
    notebook.metadata.title = contents.heading(source)[0]
    return notebook


def _split(notebook: Any, questions: Questions | None = None) -> tuple[str, list[Any]]:
    """The page with a slot for each cell that must run, and those cells after the first one."""
    parts: list[str] = []
    live: list[Any] = []
    starting = say("The controls are starting…")
    failed = html.escape(say("The controls did not start. Reload the page."))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(pages.prose(cell.source))
        elif not live:  # It holds the imports.
            live.append(cell)
        elif questions and (exercise := questions.checked_by(cell.source)):
            parts.append(questions.html(exercise))
        elif cell.execution_count is None or any(WIDGET in o.get("data", {}) for o in cell.outputs):
            live.append(cell)
            parts.append(SLOT.format(pages.outputs(cell), failed, starting))
        else:
            parts.append(pages.outputs(cell))
    if questions:
        parts.append(questions.progress())
    body = pages.with_scripts(f"<main>{''.join(parts)}</main>")
    return contents.page(notebook.metadata.title, body + SWAP), live


def _own_addresses() -> list[str]:
    """This computer's addresses on its networks. Its name means nothing to a phone."""
    running = [name for name, state in psutil.net_if_stats().items() if state.isup]
    addresses = psutil.net_if_addrs()
    cards = [each for name in running for each in addresses.get(name, [])]
    found = [ip_address(each.address) for each in cards if each.family == socket.AF_INET]
    # Most rooms use 192.168.x.x, and 172.x.x.x is often only a container's bridge.
    found.sort(key=lambda each: (each.packed[0] != 192, each.packed[0] == 172))
    return [str(each) for each in found if not each.is_loopback and not each.is_link_local]
