"""A real Chromium, and real servers on loopback. Any request that leaves them is blocked."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Every wait is for a state. This limit only ends a test that would never finish.
PATIENCE = 300_000  # milliseconds
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = ["chromium", "chromium-browser", "google-chrome"]
        found = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not Path(found).exists():
            reason = "No Chromium: install it, or run `playwright install chromium`."
            (pytest.fail if os.environ.get("EPIKIT_REQUIRE_BROWSER") else pytest.skip)(reason)
        root = hasattr(os, "geteuid") and os.geteuid() == 0
        launched = playwright.chromium.launch(
            executable_path=found, args=QUIET, chromium_sandbox=not root
        )
        yield launched
        launched.close()


@pytest.fixture
def page(browser, request):
    """At a laptop's size, or with the options that a test gives as a parameter."""
    laptop = {"viewport": {"width": 1280, "height": 900}}
    context = browser.new_context(**laptop | getattr(request, "param", {}))
    context.set_default_timeout(PATIENCE)
    outside = []
    elsewhere = re.compile(r"^https?://(?!(localhost|127\.0\.0\.1)[:/])")
    context.route(elsewhere, lambda route: (outside.append(route.request.url), route.abort()))
    yield context.new_page()
    context.close()
    assert outside == []


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Servers:
    """Call it to start `epikit ...`, and get the address that the command prints."""

    def __init__(self, home):
        self.home, self.processes = home, {}

    def __call__(self, *arguments, browser=None, port=None, before=""):
        """`before` is code for the server's Python to run first."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = port or probe.getsockname()[1]
        opening = f"--Voila.browser={browser}" if browser else "--no-browser"
        program = ["-c", f"{before}; import epikit.__main__"] if before else ["-m", "epikit"]
        command = [sys.executable, *program, *arguments, opening, "--port", str(port)]
        private = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
        environment = os.environ | {name: str(self.home / name) for name in private}
        log = self.home / f"{port}.log"
        with log.open("wb") as file:
            server = subprocess.Popen(
                command, stdout=file, stderr=file, env=environment, cwd=self.home
            )
        for _ in range(PATIENCE // 100):
            found = re.search(r"http://localhost:\d+/\S*", log.read_text("utf-8", "replace"))
            if found and is_listening(port):  # Jupyter prints its address a moment too soon.
                self.processes[found[0]] = server
                return found[0]
            if server.poll() is not None:
                break
            time.sleep(0.1)
        server.kill()
        server.wait()
        pytest.fail(log.read_text("utf-8", "replace"))

    def kill(self, address):
        """Stop a server and its kernels with no warning, as closing its window does."""
        server = self.processes.pop(address)
        kernels = psutil.Process(server.pid).children(recursive=True)
        for process in (server, *kernels):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        server.wait()


@pytest.fixture(scope="module")
def serve(tmp_path_factory):
    servers = Servers(tmp_path_factory.mktemp("home"))
    yield servers
    for server in servers.processes.values():
        server.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            server.wait(20)
        server.kill()
        server.wait()


@pytest.fixture
def insist():
    def repeat(click, check):
        """Click until the check passes. A page that is still laying itself out can lose a click."""
        for _ in range(5):
            click()
            with contextlib.suppress(AssertionError):
                return check(timeout=10_000)
        return check()

    return repeat


@pytest.fixture
def move_a_slider(insist):
    def move(explorer):
        """Click near the end of an explorer's first slider, and see its picture change."""
        explorer.scroll_into_view_if_needed()
        picture = explorer.locator("img")
        expect(picture).to_have_js_property("complete", True)
        before, size = picture.screenshot(), picture.bounding_box()
        address, track = picture.get_attribute("src"), explorer.locator(".noUi-base").first
        click = partial(track.click, position={"x": 0.9 * track.bounding_box()["width"], "y": 2})
        insist(click, partial(expect(picture).not_to_have_attribute, "src", address))
        expect(picture).to_have_js_property("complete", True)
        assert picture.screenshot() != before
        assert picture.bounding_box()["height"] == size["height"]

    return move
