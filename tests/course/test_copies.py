"""`epikit lab` on a folder that a student already has.

first_edition/ holds a lesson and a sheet as the first release gave them out, without the outputs.
"""

import json
import os
import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from epikit.course import contents, copies
from epikit.course.cli import main

LESSON, SHEET = "notebooks/00_start_here.ipynb", "exercises/01_growth_curves.ipynb"
BESIDE = "exercises/01_growth_curves_new.ipynb"


@pytest.fixture
def course(tmp_path, monkeypatch):
    """Today's edition of the two, in files that a test may change to make a later one."""
    shipped = contents.notebooks()
    two = {
        place: Path(shutil.copy(shipped[place], tmp_path / Path(place).name))
        for place in (LESSON, SHEET)
    }
    monkeypatch.setattr(contents, "notebooks", lambda: two)
    return two


@pytest.fixture
def folder(tmp_path, course):
    for place, name in {LESSON: "lesson", SHEET: "sheet"}.items():
        (tmp_path / "mine" / place).parent.mkdir(parents=True)
        shutil.copy(Path(__file__).parent / f"first_edition/{name}.json", tmp_path / "mine" / place)
    return tmp_path / "mine"


@pytest.fixture
def lab(folder, capsys):
    def start():
        assert main(["lab", str(folder), "--copy-only"]) == 0
        return capsys.readouterr().out

    return start


def change(path, how):
    notebook = nbformat.read(path, 4)
    how(notebook.cells)
    nbformat.write(notebook, path)
    return path.read_bytes()


def run(cells):
    for count, cell in enumerate(each for each in cells if each.cell_type == "code"):
        cell.execution_count, cell.outputs = count + 1, [new_output("stream", text="a result")]
        cell.metadata |= {"scrolled": True, "editable": True, "slideshow": {"slide_type": ""}}
    cells.append(new_code_cell(""))  # Shift and Enter on the last cell


def write_a_note(cells):
    cells.append(new_markdown_cell("Mi respuesta: ñ"))


def correct(cells):
    cells[0].source += " A correction."


def notebooks(folder):
    paths = (path for path in folder.glob("*/*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_a_copy_that_was_only_run_is_replaced(folder, course, lab):
    for _edition in range(2):
        change(folder / LESSON, run)
        assert "replaced by a new edition: 2." in lab()
        assert notebooks(folder) == {place: path.read_bytes() for place, path in course.items()}
        for path in course.values():
            change(path, correct)


def remember_a_setting(path):
    notebook = nbformat.read(path, 4)
    notebook.metadata.mine = "ñ"
    nbformat.write(notebook, path)
    return path.read_bytes()


def test_what_an_update_replaces_is_kept_and_named_unless_she_never_touched_it(folder, course, lab):
    lab()
    shutil.rmtree(folder / copies.REPLACED)  # first_edition/ differs from what was given out.
    mine = {}
    for name, use in {"": lambda path: change(path, run), "_2": remember_a_setting}.items():
        kept = f"notebooks/00_start_here{name}.ipynb"
        mine[kept] = use(folder / LESSON)
        for path in course.values():
            change(path, correct)
        assert f"is now replaced/{kept}." in lab()
        assert notebooks(folder / copies.REPLACED) == mine


def test_a_new_edition_that_she_ran_beside_her_own_is_kept_too(folder, course, lab):
    change(folder / SHEET, write_a_note)
    lab()
    ran = change(folder / BESIDE, run)
    change(course[SHEET], correct)
    assert f"is now replaced/{BESIDE}." in lab()
    assert (folder / copies.REPLACED / BESIDE).read_bytes() == ran


def test_a_record_of_the_second_release_still_tells_an_old_copy_from_an_edited_one(
    folder, course, lab
):
    for place, path in course.items():
        shutil.copy(path, folder / place)
    record = {place: [copies.fingerprint(path)] for place, path in course.items()}
    (folder / copies.RECORD).write_text(json.dumps(record))
    ran, mine = change(folder / LESSON, run), change(folder / SHEET, write_a_note)
    new = {place: change(path, correct) for place, path in course.items()}
    lab()
    assert notebooks(folder) == {LESSON: new[LESSON], SHEET: mine, BESIDE: new[SHEET]}
    assert notebooks(folder / copies.REPLACED) == {LESSON: ran}


def test_what_a_killed_update_left_is_swept(folder, lab):
    for place in (copies.RECORD, LESSON):
        (folder / place).with_name(f".{Path(place).name}.999999998.part").touch()
    lab()
    assert list(folder.rglob("*.part")) == []


def test_a_copy_of_todays_edition_keeps_its_outputs_and_its_edits(folder, lab):
    lab()
    mine = {LESSON: change(folder / LESSON, run), SHEET: change(folder / SHEET, write_a_note)}
    assert "edition" not in lab().replace(str(folder.resolve()), "")
    assert notebooks(folder) == mine


@pytest.mark.parametrize(
    "edit",
    [
        write_a_note,
        lambda cells: cells.pop(3),
        lambda cells: cells.reverse(),
        lambda cells: cells[2].update(source=cells[2].source + " # mine"),
        lambda cells: cells[0].metadata.update(slideshow={"slide_type": "slide"}),
    ],
)
def test_an_edited_copy_stays_and_is_told_of_the_new_edition_once(folder, course, lab, edit):
    mine = change(folder / SHEET, edit)
    assert "beside it: 01_growth_curves_new.ipynb" in lab()
    assert (folder / BESIDE).read_bytes() == course[SHEET].read_bytes()
    assert "beside" not in lab()
    (folder / BESIDE).unlink()
    assert "beside" not in lab()
    assert notebooks(folder) == {SHEET: mine, LESSON: course[LESSON].read_bytes()}


def test_later_editions_never_overwrite_work_in_the_copy_beside(folder, course, lab):
    mine = change(folder / SHEET, write_a_note)
    lab()
    third = change(course[SHEET], correct)
    assert "beside" in lab()
    assert (folder / BESIDE).read_bytes() == third
    also_mine, fourth = change(folder / BESIDE, write_a_note), change(course[SHEET], correct)
    assert "01_growth_curves_new_2.ipynb" in lab()
    kept = [content for place, content in sorted(notebooks(folder).items()) if place != LESSON]
    assert kept == [mine, also_mine, fourth]


@pytest.mark.parametrize("damage", [b"", b"[1]", b'{"cells": [null]}', b"\xff\xfe{"])
def test_a_damaged_copy_or_record_loses_nothing(folder, course, lab, damage):
    (folder / SHEET).write_bytes(damage)
    (folder / copies.RECORD).write_bytes(damage)
    lab()
    assert (folder / SHEET).read_bytes() == damage
    assert (folder / BESIDE).read_bytes() == course[SHEET].read_bytes()


@pytest.mark.parametrize("step", range(5))
@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_an_interrupted_update_loses_nothing(folder, course, lab, monkeypatch, call, step):
    old, mine = (folder / LESSON).read_bytes(), change(folder / SHEET, write_a_note)
    new = {LESSON: course[LESSON].read_bytes(), BESIDE: course[SHEET].read_bytes(), SHEET: mine}
    real, steps = getattr(os, call), iter(range(5))

    def interrupt(*arguments):
        if next(steps) == step:
            raise KeyboardInterrupt
        return real(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, call, interrupt)
        list(copies.update(folder))
    assert all(content in (new[place], old) for place, content in notebooks(folder).items())
    assert "beside" in lab()
    assert notebooks(folder) == new
    assert notebooks(folder / copies.REPLACED) == {LESSON: old}


def test_a_full_disk_does_not_keep_her_from_her_work(folder, lab, monkeypatch):
    def full(_descriptor):
        raise OSError("No space left on device")

    before = notebooks(folder)
    monkeypatch.setattr(os, "fsync", full)
    assert "could not all be brought up to date" in lab()
    assert notebooks(folder) == before
