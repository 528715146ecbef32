import math
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from epikit.course import contents
from epikit.course.cli import main
from epikit.course.export import export
from epikit.exercises import source

ROOT = Path(__file__).parents[2]


def test_lab_copies_what_is_missing_and_overwrites_nothing(tmp_path):
    folder = tmp_path / "mi curso ñ"
    assert main(["lab", str(folder), "--copy-only"]) == 0
    mine, lost = (
        folder / "notebooks/01_growth_curves.ipynb",
        folder / "exercises/03_branching.ipynb",
    )
    mine.write_text("my work")
    lost.unlink()
    assert main(["lab", str(folder), "--copy-only"]) == 0
    assert mine.read_text() == "my work"
    assert lost.read_bytes() == (ROOT / "exercises/03_branching.ipynb").read_bytes()


def test_lab_passes_options_on_and_takes_none_for_the_folder(tmp_path, monkeypatch):
    given = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", lambda argv: given.extend(argv))
    assert main(["lab", "--port", "8890", "--no-browser"]) == 0
    assert given[-3:] == ["--port", "8890", "--no-browser"]
    assert f"--ServerApp.root_dir={tmp_path.resolve() / 'my-course'}" in given
    assert not re.search(r"token|\.ip=|--ip", " ".join(given).replace(str(tmp_path.resolve()), ""))
    given.clear()
    assert main(["lab", "--notebook-dir", "."]) == 0
    assert "root_dir" not in " ".join(given)


def test_export_keeps_every_picture_and_links_every_page(tmp_path):
    assert main(["export", "--still", str(tmp_path)]) == 0
    for page in tmp_path.rglob("*.html"):
        text = page.read_text("utf-8")
        assert ("<script" in text) == (page.parent.name == "exercises")
        for link in re.findall(r'(?:href|src)="(?!data:)([^"]+)"', text):
            target, _, anchor = link.partition("#")
            content = (page.parent / target).read_text("utf-8")
            assert not anchor or f'id="{anchor}"' in content, (page.name, link)
    for lesson in (ROOT / "notebooks").glob("*.ipynb"):
        saved = nbformat.writes(nbformat.read(lesson, 4)).count('"image/png": "')
        page = tmp_path / "notebooks" / f"{lesson.stem}.html"
        assert page.read_text("utf-8").count("data:image/png") == saved > 0


def test_a_sheets_questions_have_their_pictures_in_a_still_export(tmp_path):
    course = tmp_path / "course"
    for place in ("exercises", "exercises/solutions"):
        (course / place).mkdir(parents=True)
        shutil.copy(ROOT / place / "03_branching.ipynb", course / place)
    export(tmp_path, still=True, course=course)
    text = (tmp_path / "exercises/03_branching.html").read_text("utf-8")
    exercises = source.load(3).current
    assert text.count("data:image/png") == sum(bool(each.show) for each in exercises) > 0
    assert text.count("<b>Right.</b>") == sum(each.kind == "choice" for each in exercises)
    assert "Run All Cells" not in text and "sheet.progress" not in text


def test_somebody_elses_files_are_left_alone(tmp_path, capsys):
    (tmp_path / "index.html").write_text("my site")
    assert main(["export", str(tmp_path)]) == 1
    assert main(["lab", str(tmp_path / "index.html")]) == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my site"]
    assert "Choose another folder" in capsys.readouterr().err


@pytest.mark.parametrize("room", [0, 100, 2_000_000])
@pytest.mark.parametrize("command", [["export", "--still"], ["slides"]])
def test_a_full_disk_leaves_no_broken_file_and_the_command_can_be_run_again(
    tmp_path, monkeypatch, disk, capsys, command, room
):
    two = dict(list(contents.notebooks().items())[:2])
    monkeypatch.setattr(contents, "notebooks", lambda course=None: two)
    assert main([*command, str(tmp_path / "whole")]) == 0
    whole = {path.name: path.stat().st_size for path in (tmp_path / "whole").rglob("*.*")}
    disk.room = min(room, sum(whole.values()) - 100)
    assert main([*command, str(tmp_path / "out")]) == 1
    assert "The disk is full" in capsys.readouterr().err
    left = {path.name: path.stat().st_size for path in (tmp_path / "out").rglob("*.*")}
    assert left.items() < whole.items()
    disk.room = math.inf
    assert main([*command, str(tmp_path / "out")]) == 0
    assert {path.name: path.stat().st_size for path in (tmp_path / "out").rglob("*.*")} == whole


def test_a_wrong_command_shows_the_usage(capsys):
    assert main(["export"]) == main(["export", "--still"]) == main([]) == 2
    assert "usage: epikit lab" in capsys.readouterr().err


def test_a_plain_import_needs_no_matplotlib_or_widgets():
    code = "import sys, epikit; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
