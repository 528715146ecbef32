"""Start the course in this folder under Wine, as a student does, and use it in Chromium.

usage: python first_start.py PYTHON.EXE
"""

import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import Queue
from urllib.parse import urlparse

import psutil
from playwright.sync_api import Page, expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PATIENCE = 300_000  # milliseconds
LONGEST_INSTALL = 1200  # seconds


@contextmanager
def started(*arguments: str) -> Iterator[str]:
    """Run start.py, and give the address that it prints. Everything that it says is passed on."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = ["wine", sys.argv[1], "start.py", *arguments, "--no-browser", f"--port={port}"]
    pipe = subprocess.PIPE
    server = subprocess.Popen(
        command,
        stdin=pipe,
        stdout=pipe,
        stderr=subprocess.STDOUT,
        encoding="cp1252",
        errors="replace",
    )
    addresses: Queue[str] = Queue()

    def listen() -> None:
        for line in server.stdout:
            print(line, end="", flush=True)
            if found := re.search(r"http://localhost:\d+/\S*", line):
                addresses.put(found[0])
        addresses.put("")

    threading.Thread(target=listen, daemon=True).start()
    try:
        address = addresses.get(timeout=LONGEST_INSTALL) or sys.exit("The course did not start.")
        wait_for(port)
        yield address
    finally:
        subprocess.run(["wineserver", "--kill"])
        server.wait()


def wait_for(port: int) -> None:
    """Jupyter prints its address just before it listens."""
    for _ in range(PATIENCE // 100):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)


def press_ctrl_c(address: str) -> None:
    """Interrupt every program that was given this address's port, and see them all stop."""
    time.sleep(3)  # Let it fall asleep.
    option = f"--port={urlparse(address).port}"
    programs = [p for p in psutil.process_iter(["cmdline"]) if option in (p.info["cmdline"] or [])]
    assert programs
    for program in programs:
        program.send_signal(signal.SIGINT)
    _, running = psutil.wait_procs(programs, timeout=PATIENCE / 1000)
    assert not running, "Ctrl-C did not stop the course."


def run_all(page: Page) -> None:
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu-item[data-command="runmenu:run-all"]').click()


def move_the_slider(page: Page) -> None:
    explorer = page.locator(".epikit-explorer")
    expect(explorer).to_contain_text("Smoothed over 7 days")
    before = explorer.locator("img").get_attribute("src")
    explorer.get_by_role("slider", name="Smoothing window").press("ArrowRight")
    expect(explorer).to_contain_text("Smoothed over 9 days")
    expect(explorer.locator("img")).not_to_have_attribute("src", before)


expect.set_options(timeout=PATIENCE)
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
    page = browser.new_page()
    page.set_default_timeout(PATIENCE)
    with started() as address:
        page.goto(address)
        run_all(page)
        move_the_slider(page)

        sheet = "workspaces/sheet/tree/exercises/02_risk_perception.ipynb"
        page.goto(re.sub(r"tree/[^?]*", sheet, address))
        run_all(page)
        expect(page.get_by_text("0 of 15 right.")).to_be_attached()
        page.get_by_role("button", name="b", exact=True).first.press("Enter")
        expect(page.get_by_text("1 of 15 right.")).to_be_attached()
        assert Path("my-course/.epikit-answers/2/vaccine_needed.json").exists()
        page.goto("about:blank")
    with started("present") as address:
        page.goto(f"{address}voila/render/notebooks/00_start_here.ipynb")
        move_the_slider(page)
        page.goto("about:blank")
    with started("present") as address:  # With no visitor, only its timer lets it notice Ctrl-C.
        press_ctrl_c(address)
