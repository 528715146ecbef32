"""Her answers outlive the kernel, and nothing but her own answering changes them."""

import copy
import json
import math
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook, new_output

import epikit as ek
from epikit.course import contents
from epikit.course.cli import main
from epikit.course.exported.questions import Questions
from epikit.course.reopening import show_answers
from epikit.exercises import Sheet, source
from epikit.exercises.answers import ANSWERS
from epikit.exercises.cells import mended

ROOT = Path(__file__).parents[2]
SHEET, SOLUTIONS = (f"exercises/{sub}02_risk_perception.ipynb" for sub in ("", "solutions/"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Her course folder, with this test running where her sheets do."""
    folder = tmp_path / "solutions" / "Ángel Muñoz"
    assert main(["lab", str(folder), "--copy-only"]) == 0
    monkeypatch.chdir(folder / "exercises")
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    return folder


def kept(folder):
    return {path.name: path.read_bytes() for path in (folder / ANSWERS).glob("*/*")}


def tally(sheet):
    return sheet.progress().message.partition("\n")[0]


def click(reply, letter):
    [button] = (b for b in reply._widget.children[0].children if b.description == letter)
    button.click()


def run(path, typed=None):
    """Run All in a real kernel, with some cells' answers typed in. Return each check's output."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        for name, text in (typed or {}).items():
            if f'check("{name}"' in cell.source:
                cell.source = cell.source.replace("...", text)
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    return replies(notebook)


def replies(notebook):
    cells = [cell for cell in notebook.cells if cell.get("outputs")]
    return {c.source.rpartition("\n")[2]: c.outputs[-1].data["text/plain"] for c in cells}


def test_clicked_and_typed_answers_are_there_for_the_next_kernel(folder):
    sheet = Sheet(2, edition=2)
    box = sheet.progress()._widget
    click(sheet.check("vaccine_needed", ...), "b")
    click(sheet.check("which_model", ...), "a")
    sheet.check("imperfect_vaccine", 0.833)
    assert "2 of 15 right." in box.value

    before, later = kept(folder), Sheet(2, edition=2)
    assert later.progress().message == sheet.progress().message
    assert repr(later.check("which_model", ...)).startswith("Not yet. Your last answer was “a”. In")
    assert repr(later.check("imperfect_vaccine", ...)).startswith(
        "Right. Your last answer was “0.833"
    )
    buttons = later.check("vaccine_needed", ...)._widget.children[0].children
    assert [button.description for button in buttons if button.button_style] == ["b"]
    assert later.check("imperfect_vaccine", ...).status == "not attempted"
    assert kept(folder) == before


def test_two_open_sheets_keep_each_others_answers_and_count_their_own(folder):
    old, new = Sheet(2), Sheet(2, edition=2)
    old.check("which_model", "c")
    new.check("vaccine_needed", "b")
    old.check("imperfect_vaccine", 0.833)
    assert (tally(old), tally(new)) == ("2 of 10 right.", "3 of 15 right.")


@pytest.mark.parametrize(
    ("where", "notebook"),
    [
        ("exercises/solutions", None),
        ("exercises/solutions", SOLUTIONS),
        ("exercises", "exercises/moved solutions.ipynb"),
        (".", None),
        (ROOT / "exercises", None),
        (ROOT / "es/exercises", None),
        (ROOT, SHEET),  # The tests, started from a cell of her sheet
    ],
)
def test_released_solutions_and_other_programs_change_nothing(folder, monkeypatch, where, notebook):
    Sheet(2, edition=2).check("which_model", "a")
    before = kept(folder)
    shutil.copy(folder / SOLUTIONS, folder / "exercises/moved solutions.ipynb")
    monkeypatch.chdir(folder / where)
    if notebook:
        monkeypatch.setenv("JPY_SESSION_NAME", str(folder / notebook))
    other = Sheet(2, edition=2)
    assert tally(other) == "0 of 15 right."
    assert other.check("which_model", "c").status == "right"
    assert "not being kept" in other.progress()._widget.value
    assert kept(folder) == before
    assert not (ROOT / ANSWERS).exists() and not (ROOT / "es" / ANSWERS).exists()


@pytest.mark.parametrize(("notebook", "files"), [(SHEET, 1), (SOLUTIONS, 0)])
def test_vs_code_is_asked_which_notebook_runs(folder, monkeypatch, notebook, files):
    class Shell:
        def __init__(self):
            self.user_ns = {"__vsc_ipynb_file__": str(folder / notebook)}

    monkeypatch.setattr("epikit.exercises.answers.get_ipython", Shell)
    monkeypatch.chdir(folder.parent)
    Sheet(2, edition=2).check("which_model", "c")
    assert len(kept(folder)) == files


def test_an_older_copy_does_not_undo_a_right_answer_but_she_can_change_it(folder, monkeypatch):
    def open_copy(place):
        monkeypatch.setenv("JPY_SESSION_NAME", str(folder / place))
        return Sheet(2, edition=2)

    shutil.copy(folder / SHEET, folder / "exercises/new.ipynb")
    new, old = open_copy("exercises/new.ipynb"), open_copy(SHEET)
    new.check("imperfect_vaccine", 0.83)
    reply = old.check("imperfect_vaccine", 0.5)
    assert reply.status == "not yet" and "exercises/new.ipynb still counts" in repr(reply)
    assert tally(old) == "1 of 15 right."
    for answer in (0.5, 0.6, 0.5):
        new.check("imperfect_vaccine", answer)
    assert tally(old) == "0 of 15 right."
    attempts = json.loads(kept(folder)["imperfect_vaccine.json"])["answers"]
    assert [each["answer"] for each in attempts] == ["0.83", "0.6", "0.5"]


def test_a_sheet_that_she_moved_and_renamed_still_keeps_her_answers(folder, monkeypatch):
    (folder / "week 2").mkdir()
    monkeypatch.chdir(folder / "week 2")
    monkeypatch.setenv("JPY_SESSION_NAME", str(folder / "week 2/its old name.ipynb"))
    Sheet(2).check("which_model", "c")
    assert list(kept(folder)) == ["which_model.json"]


def test_a_reply_is_never_that_of_another_answer(folder):
    rmse = 'def rmse(a, b):\n    {}\nsheet.check("rmse", rmse)'
    sources = [
        "import epikit as ek\nsheet = ek.exercises.Sheet(1)",
        'answer = 3.09\nsheet.check("doubling_time", answer)',
        'Answer = 58.3\nsheet.check("busiest_day", answer)',
        "answer = 58.3",
        'sheet.check("busiest_day", answer)',
        *map(rmse.format, ["return ... ((a - b) ** 2) ** 0.5", "a - b", "return ..."]),
        "sheet.hint(rmse)",
    ]
    notebook = new_notebook(cells=list(map(new_code_cell, sources)))
    NotebookClient(notebook, resources={"metadata": {"path": folder / "exercises"}}).execute()
    shown = [cell.outputs[-1].data["text/plain"] for cell in notebook.cells if cell.outputs]
    starts = ["Right.", "Not attempted. Nothing was marked", "Right.", "Not yet."]
    starts += ["Not attempted. The function returns", "Not yet. This is the result of", "Hint 1"]
    assert [text[: len(start)] for text, start in zip(shown, starts, strict=True)] == starts


def test_an_export_and_a_visitor_change_nothing(folder, monkeypatch):
    Questions(2).html(source.load(2).exercises["which_model"])
    monkeypatch.setenv("VOILA_REQUEST_URL", "http://localhost/")
    Sheet(2).check("which_model", "c")
    assert kept(folder) == {}


def test_a_full_disk_is_reported_and_the_last_answer_stays(folder, disk):
    sheet = Sheet(2, edition=2)
    sheet.check("which_model", "a")
    before, disk.room = kept(folder), 20
    reply = sheet.check("which_model", "c")
    assert reply.status == "right" and "could not be saved" in reply._repr_html_()
    assert (kept(folder), tally(sheet)) == (before, "1 of 15 right.")
    disk.room = math.inf
    assert "could not" not in repr(sheet.check("vaccine_needed", "b"))
    assert tally(Sheet(2, edition=2)) == "2 of 15 right."


@pytest.mark.parametrize("damage", [b"", b"[1]", b'{"version": 1, "answers": [3]}', b"\xff\xfe{"])
def test_a_damaged_answer_costs_no_other_and_is_set_aside(folder, damage):
    for name, letter in {"which_model": "c", "vaccine_needed": "b"}.items():
        Sheet(2, edition=2).check(name, letter)
    (folder / ANSWERS / "2/which_model.json").write_bytes(damage)
    assert tally(Sheet(2, edition=2)) == "1 of 15 right."
    Sheet(2, edition=2).check("which_model", "c")
    assert tally(Sheet(2, edition=2)) == "2 of 15 right."
    assert damage in kept(folder).values()


def test_version_1_is_read_and_a_later_version_is_left_alone(folder):
    (folder / ANSWERS / "2").mkdir(parents=True)
    answer = {"answer": "<c>", "status": "right", "reply": "Why.", "code": "", "notebook": ""}
    first = {"version": 1, "answers": [answer]}
    (folder / ANSWERS / "2/which_model.json").write_text(json.dumps(first))
    (folder / ANSWERS / "2/vaccine_needed.json").write_text('{"version": 2}')
    before, sheet = kept(folder), Sheet(2, edition=2)
    assert "was “&lt;c&gt;”. Why." in sheet.check("which_model", ...)._repr_html_()
    assert "A later version" in repr(sheet.check("vaccine_needed", "b"))
    assert kept(folder) == before


def test_a_sheet_opens_with_her_answers_and_all_else_as_she_left_it(folder):
    notebook = nbformat.read(folder / SHEET, 4)
    [cell] = (cell for cell in notebook.cells if 'check("which_model"' in cell.source)
    cell.outputs = [new_output("stream", text="mine"), new_output("execute_result", {})]
    saved = copy.deepcopy(notebook)
    show_answers(notebook, folder / SHEET)
    assert notebook == saved

    Sheet(2, edition=2).check("which_model", "c")
    show_answers(notebook, folder / SHEET)
    nbformat.validate(notebook)
    assert [each.source for each in notebook.cells] == [each.source for each in saved.cells]
    assert [output.get("text") for output in cell.outputs] == ["mine", None]
    which_model, progress = replies(notebook).values()
    assert which_model.startswith("Right. Your last answer was “c”.")
    assert progress.startswith("Progress. 1 of 15 right.")


def test_a_spanish_sheet_has_its_own_answers_in_an_english_server(folder, monkeypatch, spanish):
    main(["lab", str(folder), "--copy-only"])
    monkeypatch.chdir(folder / "es/exercises")
    Sheet(2, edition=2).check("which_model", "c")
    ek.set_language("en")
    notebook = nbformat.read(folder / "es" / SHEET, 4)
    show_answers(notebook, folder / "es" / SHEET)
    assert "Su última respuesta fue “c”." in next(iter(replies(notebook).values()))
    assert kept(folder) == {} and contents.subfolder() == ""


def test_a_sheet_of_the_first_release_keeps_what_she_had_typed(tmp_path):
    """Such a folder has no record, and its sheets name no edition."""
    for place, name in {"notebooks/00_start_here": "lesson", "exercises/01": "sheet"}.items():
        (tmp_path / place).parent.mkdir()
        shutil.copy(
            Path(__file__).parent / f"first_edition/{name}.json", f"{tmp_path / place}.ipynb"
        )
    sheet = tmp_path / "exercises/01.ipynb"
    run(sheet, {"doubling_time": "np.log(2) / 0.224"})
    main(["lab", str(tmp_path), "--copy-only"])
    shown = run(sheet)
    assert "answer = np.log(2) / 0.224" in shown['sheet.check("doubling_time", answer)']
    assert shown["sheet.progress()"].startswith("Progress. 1 of ")


def test_a_beginners_slips_get_replies_and_the_solutions_change_nothing(folder):
    typed = {"vaccine_needed": "b", "which_model": "SEIR", "weaker_action": "“A”"}
    shown = run(folder / SHEET, typed | {"imperfect_vaccine": "83%", "r0_from_rates": "0,05"})
    assert shown["sheet.progress()"].startswith("Progress. 3 of 15 right.")
    assert "one letter" in shown['sheet.check("which_model", answer)']
    assert "with a point" in shown['sheet.check("r0_from_rates", answer)']

    before, released = kept(folder), (folder / SOLUTIONS).read_text("utf-8")
    (folder / SOLUTIONS).write_text(released.replace(", keep=False", ""), "utf-8")
    assert run(folder / SOLUTIONS)["sheet.progress()"].startswith("Progress. 15 of 15 right.")
    assert kept(folder) == before


@pytest.mark.parametrize(
    ("typed", "has_options", "meant"),
    [
        ("c", True, "c"),
        ("(C)  # I think", True, "(C)"),
        ("c)", True, "c)"),
        ("...c", True, "c"),
        ('..."c"', True, "c"),
        ("mine", True, "b"),
        ("a, b", True, "a, b"),
        ("[a]", True, "[a]"),
        ("best", True, "a"),
        ("chr(97)", True, "a"),
        ("65.7%...", False, "65.7%"),
        ("....657", False, 0.657),
        ("1.15; 4.92", False, "1.15; 4.92"),
        ("0,693/0,224", False, "0,693/0,224"),
        ("1/2,1/4", False, (0.5, 0.25)),
        ("", True, ...),
        ("...", True, ...),
        ("", False, ...),
        ("c", False, 3),
        ("... 2.5", False, 2.5),
        ("83 %", False, "83 %"),
        ("1,050", False, "1,050"),
        ("3 days", False, "3 days"),
        ("max(\n    1, 2)", False, 2),
    ],
)
def test_a_cell_is_mended_only_where_python_would_stop(typed, has_options, meant):
    variables = {"c": 3, "mine": "b"}
    exec(
        mended(f"best, gap = 'a', 1\nanswer = {typed}\ngiven = answer", has_options, ["mine"]),
        variables,
    )
    assert variables["given"] == meant


def test_a_slip_in_a_formula_is_left_to_python():
    for code in ("answer = np.log(2 / 0.1\n", "x = = 1\nanswer = 2\n"):
        assert mended(code, has_options=False) == code


@pytest.mark.parametrize("answer", [(0, 83), [0, 83], "0,83", "83,3%", (1, 237.9), "1 238"])
def test_a_decimal_comma_is_named_as_the_mistake(answer):
    reply = Sheet(2).check("imperfect_vaccine", answer)
    assert reply.status == "not yet" and "Write decimals with a point" in reply.message


def test_numbers_may_be_parted_as_in_spanish_but_a_point_is_no_thousand():
    assert Sheet(3).check("gamma_scale", "1.15; 4.92").status == "right"
    assert "never thousands" in Sheet(1).check("havana_size", 1.238).message


@pytest.mark.parametrize("place", [p for p in contents.notebooks() if "exercises/0" in p])
def test_an_exercise_is_known_by_its_number_on_the_page(place):
    lesson = int(Path(place).name[:2])
    sheet, cells = source.load(lesson), nbformat.read(ROOT / place, 4).cells
    headings = [cell.source.partition("\n")[0] for cell in cells]
    for exercise in sheet.current:
        [number] = (h[3:].partition(".")[0] for h in headings if h.endswith(f". {exercise.title}"))
        for given in (number, int(number)):
            assert Sheet(lesson, len(sheet.editions)).hint(given).message == exercise.hints[0]
    for wrong in (0, 99, 1.5, None):
        with pytest.raises(ek.EpikitError, match="exercise's number must be"):
            Sheet(lesson).hint(wrong)
