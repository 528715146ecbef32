"""The decks, read back from their files and held to the lessons."""

import base64
import re
from zipfile import ZipFile

import matplotlib.figure
import nbformat
import pytest
from pptx import Presentation
from pptx.util import Pt

import epikit as ek
from epikit.course import contents
from epikit.course.cli import main
from epikit.course.decks import text
from epikit.course.decks.findings import finding
from epikit.course.slides import slides
from epikit.plots.alt_text import describe

LESSONS = [path for path in contents.notebooks().values() if path.parent.name == "notebooks"]
OPENING = """# 9. Dengue

*¿Cuántas camas?*

Es lunes, y hay `<b>` & 3 casos.

**Podrás**
1. contar;
2. sumar.

> Ejecuta todo.
"""
SECTION = """## Crecer

Los casos suben así:

$$C_t = C_0\\,e^{rt}$$

<small>[El código](reference/equations.ipynb)</small>

Aquí $C_0$ es el inicio. Lo calculamos:

<details><summary>Más</summary>

$$x = 1$$

</details>

**Haz tu apuesta.** ¿Se duplica?
"""


def words(slide):
    return [shape.text_frame.text for shape in slide.shapes if shape.has_text_frame]


def notes(slide):
    return slide.notes_slide.notes_text_frame.text


def letters(markdown):
    return "".join(re.findall(r"[^\W_]", re.sub(r"\]\(.*?\)|</?\w+>", "", markdown)))


@pytest.fixture(scope="module")
def decks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("decks")
    assert main(["slides", str(folder)]) == 0
    return {path.stem: list(Presentation(path).slides) for path in folder.iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_deck_has_its_lessons_pictures_equations_questions_and_narration(decks, path):
    deck, cells = decks[path.stem], nbformat.read(path, 4).cells
    prose = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    title, question, decision = prose.split("\n\n")[:3]
    assert words(deck[0]) == [title[2:], question.strip("*")]
    assert letters(decision) in letters(words(deck[1])[1])

    pictures = {
        shape.image.blob: (slide.shapes.title.text, shape.element.xpath(".//@descr")[0])
        for slide in deck
        for shape in slide.shapes
        if hasattr(shape, "image")
    }
    for data in (each.get("data", {}) for cell in cells for each in cell.get("outputs", [])):
        if "image/png" in data:
            heading, alt = pictures[base64.b64decode(data["image/png"])]
            assert alt == data["text/plain"].partition("\n")[0]
            assert heading.split(". ")[0] in alt and not re.match("Figure|.*, against ", heading)
    for tex in re.findall(r"(?s)\$\$(.+?)\$\$", re.sub(r"(?s)<details>.*?</details>", "", prose)):
        assert " ".join(tex.split()) in [alt for _, alt in pictures.values()]

    asked = [letters(words(s)[1]) for s in deck if s.shapes.title.text in ("Predict", "Decide")]
    assert asked == [letters(x) for x in re.findall(r"\*\*(?:Predict|Decide)\.\*\*(.*)", prose)]
    [points] = (words(slide)[1] for slide in deck if slide.shapes.title.text == "Key points")
    assert letters(points) == letters(prose.split("## Key points")[1].split("##")[0])

    spoken = letters("".join(map(notes, deck)))
    for paragraph in prose.split("\n\n"):
        if paragraph[0].isalpha() and "$" not in paragraph and "\n" not in paragraph:
            assert letters(paragraph) in spoken


@pytest.mark.slow
def test_nothing_leaves_its_slide_or_covers_something_else(decks):
    assert len(decks) == len(LESSONS) >= 9
    for slide in (slide for deck in decks.values() for slide in deck):
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        for i, (left, top, right, bottom) in enumerate(boxes):
            assert 0 <= left < right <= Pt(960) and 0 <= top < bottom <= Pt(540), words(slide)
            for other in boxes[:i]:
                across = min(right, other[2]) - max(left, other[0])
                down = min(bottom, other[3]) - max(top, other[1])
                assert min(across, down) < Pt(1), words(slide)
        assert all(words(slide)) and not re.search(r"\$|\\|\*\*", " ".join(words(slide)))


def test_a_lesson_in_another_language_is_read_by_its_structure(tmp_path):
    new = nbformat.v4
    table = "<table><tr><th colspan=2>r</th></tr><tr><td>1</td><td>2</td></tr></table>"
    caution = new.new_output("display_data", {"text/html": table + ek.display.note("Dudoso.")})
    cells = [new.new_markdown_cell(OPENING), new.new_markdown_cell(SECTION)]
    cells.append(new.new_code_cell("fit", outputs=[caution]))
    (tmp_path / "notebooks").mkdir()
    nbformat.write(new.new_notebook(cells=cells), tmp_path / "notebooks/dengue.ipynb")
    [path] = slides(tmp_path / "out", tmp_path)
    deck = list(Presentation(path).slides)
    assert [words(slide)[:2] for slide in deck] == [
        ["9. Dengue", "¿Cuántas camas?"],
        ["¿Cuántas camas?", "Es lunes, y hay <b> & 3 casos."],
        ["Podrás", "contar;\nsumar."],
        ["Crecer", "Aquí C0 es el inicio."],
        ["Haz tu apuesta", "¿Se duplica?"],
        ["Crecer", "Caution. Dudoso."],
    ]
    assert "x = 1" in notes(deck[3]) and "código" not in notes(deck[3])
    [cells] = (shape.table.iter_cells() for shape in deck[5].shapes if shape.has_table)
    assert [cell.text for cell in cells] == ["r", "", "1", "2"]

    with ZipFile(path) as archive:  # Keynote needs the master of the notes to be listed.
        listing, links = map(
            archive.read, ["ppt/presentation.xml", "ppt/_rels/presentation.xml.rels"]
        )
    wanted = rb'</p:sldMasterIdLst>\s*<p:notesMasterIdLst><p:notesMasterId r:id="(\w+)"/>'
    [link] = re.findall(wanted, listing)
    assert re.search(rb'Id="%s" Type="[^"]*/notesMaster"' % link, links)

    edited = Presentation(path)
    edited.slides[0].shapes.title.text = "Mine"
    edited.save(path)
    with pytest.raises(ek.EpikitError, match="may have your changes"):
        slides(tmp_path / "out", tmp_path)
    path.write_text("edited")
    with pytest.raises(ek.EpikitError, match="Choose another folder"):
        slides(tmp_path / "out", tmp_path)
    assert path.read_text() == "edited"


@pytest.mark.parametrize("code", ek.language.LANGUAGES)
def test_a_finding_is_the_titles_without_the_axes_and_the_key(code, request):
    request.addfinalizer(lambda: ek.set_language("en"))
    ek.set_language(code)
    figure = matplotlib.figure.Figure()
    for ax, title in zip(figure.subplots(2), ["Figure 3. It fits eq. 8", "Or not"], strict=True):
        ax.plot([1], label=f"line {len(title)}")
        ax.set(title=title, xlabel="Day", ylabel="Cases")
        ax.legend()
    assert finding(describe(figure)) == "It fits eq. 8. Or not."
    figure.suptitle("Both at once")
    assert finding(describe(figure)) == "Both at once"


@pytest.mark.parametrize(
    ("tex", "shown"),
    [
        (r"\frac{a+b}{2c}x", "((a+b)/(2c))x"),
        (r"e^{-\gamma t}", "e^−γ t^"),
        (r"e^{x_{i+1}}", "e^x_(i+1)^"),
        (r"\ln\left(1-\sqrt{R}\right)*2*", "ln(1−√(R))*2*"),
    ],
)
def test_a_formula_in_a_sentence_keeps_its_meaning(tex, shown):
    [[paragraph]] = map(text.paragraphs, text.blocks(f"So ${tex}$"))
    written = "".join(f"^{run}^" if "sup" in styles else run for run, styles in paragraph.runs)
    assert written.replace("^^", "") == f"So {shown}"
