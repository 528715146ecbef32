"""What the package says and draws in Spanish."""

import os
import pickle
import re
import subprocess
import sys
from itertools import pairwise

import nbformat
import pandas as pd
import pytest
from ipywidgets import HTML
from matplotlib.text import Text

import epikit as ek
from epikit.course import cli
from epikit.exercises import marking, source
from epikit.plots import style

pytestmark = pytest.mark.usefixtures("spanish")
ENGLISH = re.compile(r"\b(the|and|of|with|cases?|days?|is|to|for|by|from|April|Apr|data)\b", re.I)
EXPLORERS = ["Outbreak"] + [
    n for n in ek.explorers.__all__ if n.islower() and n != "explorer" and n != "outbreak"
]


def test_numbers_and_dates():
    assert ek.day(pd.Timestamp("2020-04-09"), year=True) == "9 de abril de 2020"
    assert ek.day(pd.Timestamp("2020-04-09"), short=True) == "9 abr"
    with pytest.raises(ek.EpikitError, match="más muertes, 2\u202f700, que casos") as raised:
        ek.case_fatality([1] * 9, [300] * 9, ek.Delay(10, 5))
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_an_unknown_language_changes_nothing():
    with pytest.raises(ek.EpikitError, match="Las opciones son: en, es"):
        ek.set_language("fr")
    assert ek.day(pd.Timestamp("2020-04-09")) == "9 de abril"


@pytest.mark.usefixtures("quiet")
def test_a_fit_has_the_same_numbers_names_and_topics_in_both_languages(cuba):
    spanish = ek.fit_growth(cuba.iloc[:20], "generalized_logistic")
    assert "logística generalizada" in repr(spanish)
    assert style.colour(spanish.title) == style.colour(spanish.model)
    ek.set_language("en")
    english = ek.fit_growth(cuba.iloc[:20], "generalized_logistic")
    pd.testing.assert_frame_equal(spanish.summary(), english.summary())
    assert [c.topic for c in spanish.cautions] == [c.topic for c in english.cautions] != []
    assert not ENGLISH.search(" ".join(spanish.cautions))


def test_the_reader_asks_in_spanish_and_leaves_the_files_words_alone():
    rows = [f"2024-03-{day:02},{day * 7 % 5},{day * 3 % 4}" for day in range(1, 20)]
    file = "\n".join(["date,right,dead", *rows]).encode()
    with pytest.raises(ek.EpikitError, match=r"¿Qué se debe contar\? Indique column='right'"):
        ek.read_cases(file)
    assert "'right' según 'date'" in ek.read_cases(file, column="right").attrs["notes"][0]


def check_picture(explorer):
    assert explorer.error is None
    figure = explorer.canvas.figure
    ticks = {x for ax in figure.axes for x in ax.get_xticklabels() + ax.get_yticklabels()}
    texts = [x for x in figure.findobj(Text) if x.get_text() and x.get_visible()]
    words = [x.get_text() for x in texts]
    for widget in widgets(explorer.widget):
        words += [getattr(widget, "description", ""), *getattr(widget, "_options_labels", ())]
        words += [re.sub("<.*?>", "", widget.value)] if isinstance(widget, HTML) else []
    assert [x for x in words if ENGLISH.search(x)] == []
    for ax in figure.axes:
        boxes = [x.get_window_extent() for x in ax.get_xticklabels() if x.get_text()]
        assert not any(one.overlaps(other) for one, other in pairwise(boxes))
    for text in texts:
        if text not in ticks and re.search("[a-z]{4}", text.get_text()):
            corners = text.get_window_extent().corners()
            assert figure.bbox.padded(1).count_contains(corners) == 4, text.get_text()


def widgets(box):
    yield box
    for child in getattr(box, "children", ()):
        yield from widgets(child)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPLORERS)
def test_an_explorer_speaks_only_spanish_and_its_words_fit_the_picture(name):
    ek.set_language("en")
    getattr(ek.explorers, name)()  # What this leaves remembered must not show in Spanish.
    ek.set_language("es")
    made = getattr(ek.explorers, name)()
    for explorer in getattr(made, "panels", [made]):
        check_picture(explorer)


@pytest.mark.slow
@pytest.mark.parametrize("lesson", source.sources())
def test_a_sheet_marks_as_it_does_in_english(lesson):
    spanish = source.load(lesson)
    ek.set_language("en")
    english = source.load(lesson)
    for exercise in (each for each in english.current if each.kind in ("choice", "number")):
        answer, own = english.run(exercise.solution)["answer"], spanish.exercises[exercise.name]
        ek.set_language("es")
        assert marking.mark(spanish, own, answer) == ("right", own.why)
        assert own.why != exercise.why
        for code, reply in own.mistakes[:1]:
            assert marking.mark(spanish, own, spanish.run(f"x = {code}")["x"]) == ("not yet", reply)
        ek.set_language("en")


def test_replies_are_in_spanish_and_their_status_is_not():
    sheet = ek.exercises.Sheet(1)
    reply = sheet.check("doubling_time", 1e6)
    assert (reply.status, repr(reply)[:30]) == ("not yet", "Todavía no. Es demasiado alto.")
    assert repr(sheet.hint("doubling_time")).startswith("Pista 1 de ")


def test_spanish_copies_never_replace_english_ones(tmp_path):
    def lab(*options):
        command = [sys.executable, "-m", "epikit", "lab", str(tmp_path), "--copy-only", *options]
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}  # as a pipe on Windows has it
        return subprocess.check_output(command, env=environment, encoding="cp1252")

    lab()
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert "Su trabajo está en" in lab("--language=es")
    assert {path: path.read_bytes() for path in before} == before
    own = tmp_path / "es/notebooks/00_start_here.ipynb"
    notebook = nbformat.read(own, 4)
    assert notebook.cells[0].source.startswith("# 0. Empiece aquí")
    notebook.cells[0].source += " Mi nota."
    nbformat.write(notebook, own)
    lab(), lab("--language", "es")
    assert nbformat.read(own, 4) == notebook


@pytest.mark.parametrize("option", [["--language", "fr"], ["--language"]])
def test_a_wrong_language_is_refused_before_anything_is_written(option, tmp_path, capsys):
    assert cli.main(["export", str(tmp_path), *option]) == 1
    assert "en, es" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
