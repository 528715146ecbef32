"""Exported pages answer back, opened from the disk in a browser that has no network."""

import io
import re
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import epikit as ek
from epikit.course import contents
from epikit.course.export import PICTURES, export
from epikit.course.exported import combinations, stops
from epikit.language import say

PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}
SHEET = "exercises/01_growth_curves"
GRIDS = [{"roll": [25, 26], "dispersion": [0.1]}, {"r0": [0.8, 2]}]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A lesson with one explorer and few stops, and a real sheet."""
    folder = tmp_path_factory.mktemp("páginas #1")
    course, new = folder / "course", nbformat.v4
    tree = new.new_code_cell("ek.explorers.outbreak_tree()", execution_count=1)
    (course / "notebooks").mkdir(parents=True)
    lesson = new.new_notebook(cells=[new.new_markdown_cell("# Trees"), tree])
    nbformat.write(lesson, course / "notebooks/trees.ipynb")
    (course / "exercises").mkdir()
    sheet = nbformat.read(contents.notebooks()[f"{SHEET}.ipynb"], 4)
    sheet.cells = [cell for cell in sheet.cells if "ek.explorers" not in cell.source]
    nbformat.write(sheet, course / f"{SHEET}.ipynb")
    (folder / PICTURES).mkdir()
    for name in ("0123456789abcdef.webp", "mine.webp"):
        (folder / PICTURES / name).write_text("from before")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(stops.STOPS, "outbreak_tree", GRIDS)
        patch.setattr(combinations, "ALONE", 2)
        export(folder, course=course)
    return folder


def visit(page, site):
    page.goto((site / "notebooks/trees.html").as_uri())
    expect(page.get_by_role("button", name="Reset")).to_be_enabled()
    return page.get_by_role("slider", name="R0: people"), page.get_by_role("slider", name="Roll")


def shown(page):
    return Path(url2pathname(urlparse(page.locator(".picture img").evaluate("e => e.src")).path))


def agrees_with_the_live_explorer(page, **values):
    live = ek.explorers.outbreak_tree().set(**values)
    expect(page.locator(".control b")).to_have_text(
        [f"{live.values['r0']:.1f}", str(live.values["roll"])]
    )
    expect(page.locator("option:checked")).to_have_text(live.controls["dispersion"].label)
    expect(page.locator(".words")).to_have_text(live.sentence)
    picture = page.get_by_role(
        "img", name=f"Roll {live.values['roll']}, R0 = {live.values['r0']:.1f}"
    )
    expect(picture).to_have_js_property("naturalWidth", 792)
    ours, theirs = (
        np.array(Image.open(each).convert("RGB"), float)
        for each in (shown(page), io.BytesIO(live.picture))
    )
    assert np.abs(ours - theirs).max() < 64  # Another tree would put black where there is white.


def test_a_slider_is_dragged_and_the_picture_and_the_sentence_follow(page, site):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    r0, _ = visit(page, site)
    agrees_with_the_live_explorer(page)
    assert len([each for each in asked if each.endswith(".webp")]) == 1

    track = r0.bounding_box()
    left, y = track["x"], track["y"] + track["height"] / 2
    page.mouse.move(left + track["width"] / 2, y)
    page.mouse.down()
    page.mouse.move(left + 0.19 * track["width"], y, steps=8)
    agrees_with_the_live_explorer(page, r0=0.8)  # while it is still held
    expect(r0).to_have_value("150")
    page.mouse.up()
    for value in (1.0, 1.5, 2.0):
        r0.press("ArrowRight")
        agrees_with_the_live_explorer(page, r0=value)
    expect(r0).to_have_attribute("aria-valuetext", "2.0")
    assert all(each.startswith("file:") for each in asked)


def test_buttons_and_a_combination_that_was_not_drawn(page, site):
    r0, roll = visit(page, site)
    r0.press("End")
    page.get_by_role("combobox", name="Superspreading").select_option("extreme (k = 0.1)")
    notice = page.get_by_role("status")
    expect(notice).to_contain_text("“R0: people infected by each case” has moved to 1.5.")
    agrees_with_the_live_explorer(page, dispersion=0.1)
    for number in (25, 26, 24, 25):
        page.get_by_role("button", name="Roll again").click()
        agrees_with_the_live_explorer(page, dispersion=0.1, roll=number)
    expect(notice).to_be_empty()
    roll.press("End")
    roll.press("ArrowRight")
    expect(notice).to_have_text(
        "This is the last mark for these settings. Press Reset for the whole range."
    )
    agrees_with_the_live_explorer(page, dispersion=0.1, roll=26)
    page.get_by_role("button", name="Reset").click()
    agrees_with_the_live_explorer(page)


def test_a_picture_that_is_missing_leaves_a_gap_and_not_the_last_one(page, site, tmp_path):
    copy = shutil.copytree(site, tmp_path / "copy")
    r0, _ = visit(page, copy)
    for file in set((copy / PICTURES).glob("*.webp")) - {shown(page)}:
        file.unlink()
    r0.press("End")
    expect(page.get_by_text("The picture did not load.")).to_be_visible()
    expect(page.locator(".picture img")).to_be_hidden()
    page.get_by_role("button", name="Reset").click()
    agrees_with_the_live_explorer(page)


@pytest.mark.parametrize("page", [PHONE], indirect=True)
def test_a_finger_moves_a_slider_below_the_picture(page, site):
    r0, _ = visit(page, site)
    track = r0.bounding_box()
    assert page.locator(".picture").bounding_box()["y"] < track["y"]
    touch = page.context.new_cdp_session(page)
    for kind, share in [("Start", 0.5), ("Move", 0.6), ("Move", 0.72), ("Move", 0.74), ("End", 0)]:
        point = {"x": track["x"] + share * track["width"], "y": track["y"] + track["height"] / 2}
        event = {"type": f"touch{kind}", "touchPoints": [point] * bool(share)}
        touch.send("Input.dispatchTouchEvent", event)
    agrees_with_the_live_explorer(page, r0=2.0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_question_is_marked_and_gives_hints(page, site):
    page.goto((site / f"{SHEET}.html").as_uri())
    question = page.get_by_role("group", name="What the first weeks reveal")
    expect(question).not_to_contain_text("Right.")
    question.get_by_role("button", name="b", exact=True).click()
    expect(question).to_contain_text("Not yet. The rate acts from the first day.")
    question.get_by_role("button", name="Hint").click()
    expect(question).to_contain_text("Hint 1 of 1. Keep your eye on the lower picture")
    question.get_by_role("button", name="a", exact=True).press("Enter")
    expect(question).to_contain_text("Right. The brake")
    expect(question).not_to_contain_text("Not yet.")

    page.reload()
    expect(question).to_contain_text("Right. The brake")
    expect(question.get_by_role("button", pressed=True)).to_have_text("a")
    expect(page.locator(".score")).to_contain_text("1 of 6 right.")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Forget my answers").click()
    page.reload()
    expect(page.locator(".score")).to_contain_text("0 of 6 right.")

    calculation = (
        page.get_by_role("group").filter(has=page.locator("[data-for=hint] ~ template")).last
    )
    for count in (1, 2):
        calculation.get_by_role("button", name="Hint").click()
        expect(calculation).to_contain_text(f"Hint {count} of")


def test_a_browser_that_keeps_nothing_still_marks_and_says_so(page, site):
    page.add_init_script("Storage.prototype.setItem = () => { throw new Error('full') }")
    page.goto((site / f"{SHEET}.html").as_uri())
    question = page.get_by_role("group", name="What the first weeks reveal")
    question.get_by_role("button", name="a", exact=True).click()
    expect(question).to_contain_text("Right. The brake")
    expect(question).to_contain_text("not keeping your answers")


def test_a_slider_moves_in_spanish(page, site, tmp_path, monkeypatch, request):
    english = ek.explorers.outbreak_tree().set(r0=2.5).sentence
    request.addfinalizer(lambda: ek.set_language("en"))
    ek.set_language("es")
    monkeypatch.setitem(stops.STOPS, "outbreak_tree", [])
    monkeypatch.setattr(combinations, "ALONE", 1)
    export(tmp_path, course=site / "course")
    page.goto((tmp_path / "notebooks/trees.html").as_uri())
    expect(page.locator("html")).to_have_attribute("lang", "es")
    expect(page.get_by_role("button", name=say("Reset"))).to_be_enabled()
    page.get_by_role("slider", name=say("R0: people infected by each case")).press("End")
    spanish = ek.explorers.outbreak_tree().set(r0=2.5).sentence
    expect(page.locator(".words")).to_have_text(spanish)
    assert spanish != english
    assert not re.search(r"\b(the|Reset|Roll|All|Code)\b", page.inner_text("body"))


def test_old_pictures_are_cleared_and_other_files_are_not(site):
    assert not (site / PICTURES / "0123456789abcdef.webp").exists()
    assert (site / PICTURES / "mine.webp").exists()
