"""What a student finds after the server has stopped, and what a visitor leaves behind."""

import json
import re
from urllib.parse import urlparse

import psutil
from playwright.sync_api import expect

SHEET = "exercises/02_risk_perception.ipynb"
PLAIN_TEXT_SCRIPTS = "import mimetypes; mimetypes.add_type('text/plain', '.js')"


def until(page, condition):
    for _ in range(3000):
        if condition():
            return
        page.wait_for_timeout(100)
    assert condition()


def open_sheet(page, address):
    page.goto(re.sub(r"/tree/[^?]*", f"/tree/{SHEET}", address))
    expect(page.get_by_text("| Idle")).to_be_visible()


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu-item[data-command="runmenu:run-all"]').click()


def cell(page, words):
    return page.locator(".jp-CodeCell:visible", has_text=words)


def type_answer(page, name, answer):
    editor = cell(page, f'sheet.check("{name}"').locator(".cm-content")
    editor.scroll_into_view_if_needed()
    editor.fill(f'answer = {answer}\nsheet.check("{name}", answer)')


def test_a_clicked_and_a_typed_answer_are_found_after_a_restart(page, serve, insist, tmp_path):
    address = serve("lab", str(tmp_path))
    open_sheet(page, address)
    run_all(page)
    clicked, typed = (cell(page, f'check("{n}"') for n in ("vaccine_needed", "imperfect_vaccine"))
    progress = cell(page, "sheet.progress()")
    expect(progress).to_contain_text("0 of 15 right.")
    letter = clicked.get_by_role("button", name="b", exact=True)
    insist(letter.click, expect(clicked.get_by_text("Right.")).to_be_visible)
    type_answer(page, "imperfect_vaccine", "0.75 / 0.9")
    page.keyboard.press("Shift+Enter")
    expect(progress).to_contain_text("2 of 15 right.")
    serve.kill(address)  # Nobody has pressed Save.

    page = page.context.new_page()
    open_sheet(page, serve("lab", str(tmp_path)))
    clicked, typed = (cell(page, f'check("{n}"') for n in ("vaccine_needed", "imperfect_vaccine"))
    for has_run in (False, True):
        if has_run:
            run_all(page)
            expect(cell(page, "sheet.progress()").locator(".widget-html")).to_be_attached()
        expect(clicked).to_contain_text("Right. Your last answer was “b”.")
        expect(typed).to_contain_text("answer = 0.75 / 0.9")
        expect(typed).to_contain_text("Right.")
        expect(cell(page, "sheet.progress()")).to_contain_text("2 of 15 right.")


def test_a_tab_that_outlives_its_server_says_so_saves_and_runs(
    page, serve, tmp_path, move_a_slider
):
    dialog = page.locator(".jp-Dialog")
    page.add_locator_handler(dialog, lambda: page.keyboard.press("Escape"), no_wait_after=True)
    address = serve("lab", str(tmp_path))
    open_sheet(page, address)
    serve.kill(address)
    expect(page.get_by_text("The course has stopped")).to_be_visible()
    type_answer(page, "imperfect_vaccine", "0.8333")

    serve("lab", str(tmp_path), port=urlparse(address).port)
    expect(page.get_by_text("The course was started again")).to_be_visible()
    run_all(page)
    expect(cell(page, "sheet.progress()")).to_contain_text("1 of 15 right.")
    expect(page.get_by_text("The course was started again")).to_have_count(0)
    move_a_slider(page.locator(".epikit-explorer").first)
    until(page, lambda: b"answer = 0.8333" in (tmp_path / SHEET).read_bytes())


def test_a_visitor_is_told_of_a_restart_and_her_browser_keeps_her_answers(page, serve, browser):
    site = serve("present", before=PLAIN_TEXT_SCRIPTS)  # as a Windows registry may have it
    page.goto(f"{site}voila/render/{SHEET}")
    expect(page.locator(".epikit-explorer img[alt]").first).to_be_visible()
    question = page.get_by_role("group", name="Enough vaccine")
    question.get_by_role("button", name="b", exact=True).click()
    notice = page.get_by_text("The sliders on this page have stopped working")
    expect(notice).to_be_hidden()
    serve.kill(site)
    expect(notice).to_be_visible()

    serve("present", port=urlparse(site).port)
    with page.expect_response(lambda reply: "/visits/" in reply.url and reply.ok) as asked:
        pass
    assert json.loads(asked.value.text())["over"]
    page.get_by_role("button", name="Reload").click()
    expect(page.locator(".epikit-explorer img[alt]").first).to_be_visible()
    expect(notice).to_be_hidden()
    expect(question).to_contain_text("Right.")
    expect(page.locator(".score")).to_contain_text("1 of 6 right.")

    with browser.new_context() as another_visitor:
        hers = another_visitor.new_page()
        hers.goto(page.url, wait_until="commit")
        expect(hers.locator(".score")).to_contain_text("0 of 6 right.")


def test_reloading_leaves_no_kernel_behind_and_a_dead_kernel_is_reported(page, serve):
    site = serve("present", "--MappingKernelManager.cull_idle_timeout", "100000")

    def kernels():
        children = psutil.Process(serve.processes[site].pid).children()
        return {child.pid for child in children if child.status() != psutil.STATUS_ZOMBIE}

    seen = set()
    for _ in range(3):  # Each time, she reloads while the kernel is still starting.
        page.goto(f"{site}voila/render/notebooks/00_start_here.ipynb", wait_until="commit")
        until(page, lambda seen=seen: kernels() - seen)
        seen |= kernels()
    expect(page.locator(".epikit-explorer img[alt]")).to_be_visible()
    until(page, lambda: len(kernels()) == 1)

    psutil.Process(*kernels()).kill()
    expect(page.get_by_text("The sliders on this page have stopped working")).to_be_visible()
    page.goto(site)
    until(page, lambda: not kernels())
