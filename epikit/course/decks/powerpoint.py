"""Laying slides out with python-pptx. Lengths are in points, on a slide of 960 by 540."""

import io
import math
import textwrap
from typing import Any

from matplotlib import rc_context
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image
from PIL import Image
from pptx import Presentation
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Pt

from epikit.course.decks.outline import Slide
from epikit.course.decks.text import Paragraph, plain
from epikit.language import language

Box = tuple[float, float, float, float]  # left, top, width, height
LEFT, TOP, WIDTH, HEIGHT = BODY = (44, 104, 872, 400)
TITLE = (LEFT, 20, WIDTH, 76)
COVER, CONTENT, TITLE_ONLY = 0, 1, 5  # layouts of python-pptx's own template
LETTER, LINE, GAP = 0.5, 1.2, 0.6  # Arial's mean width, a line, and a paragraph's gap, in ems
SMALLEST = 11
STYLES = {"b": ("b", "1"), "i": ("i", "1")}
STYLES |= {"sub": ("baseline", "-25000"), "sup": ("baseline", "30000")}


def as_file(slides: list[Slide]) -> bytes:
    """A deck. Titles and text are in placeholders, so a change of design reaches them."""
    deck = _blank()
    about = deck.core_properties
    about.title, about.language = slides[0].title, language()
    about.author = about.last_modified_by = about.comments = ""
    for slide in slides:
        layout = CONTENT if slide.body and slide.kind != "table" else TITLE_ONLY
        layout = COVER if slide.kind == "heading" else layout
        page = deck.slides.add_slide(deck.slide_layouts[layout])
        if slide.kind == "heading":
            _fill(page.shapes.title, [plain(slide.title)], 44)
            _fill(page.placeholders[1], slide.body, 28)
            if not slide.body:
                page.shapes.element.remove(page.placeholders[1].element)
        else:
            title = [plain(slide.title)]
            _fill(page.shapes.title, title, _size(title, TITLE, 28))
            _arrange(page, slide)
            footer = " · ".join(filter(None, [slides[0].title, slide.section]))
            _fill(_box(page, (LEFT, 510, WIDTH, 22)), [plain(footer)], SMALLEST)
        _fill(page.notes_slide.notes_placeholder, slide.notes, 12)
    _list_notes_master(deck)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _list_notes_master(deck: Any) -> None:
    """Keynote refuses a deck whose master for notes is not listed, and python-pptx lists none."""
    if deck.element.find(qn("p:notesMasterIdLst")) is None:
        link = deck.part.relate_to(deck.notes_master.part, RELATIONSHIP_TYPE.NOTES_MASTER)
        masters = deck.element.makeelement(qn("p:notesMasterIdLst"))
        masters.append(masters.makeelement(qn("p:notesMasterId"), {qn("r:id"): link}))
        deck.element.find(qn("p:sldMasterIdLst")).addnext(masters)


def _blank() -> Any:
    """The library's template, made wide and given the course's blue."""
    deck: Any = Presentation()
    stretch = Pt(960) / deck.slide_width
    deck.slide_width, master = Pt(960), deck.slide_master
    deck.element.sldSz.attrib.pop("type", None)
    for each in (master, *deck.slide_layouts):
        for frame in each.element.xpath(".//p:sp//a:xfrm"):
            frame.x, frame.cx = round(frame.x * stretch), round(frame.cx * stretch)
    _place(master.placeholders[0], TITLE)
    _place(master.placeholders[1], BODY)
    _place(deck.slide_layouts[COVER].placeholders[0], (LEFT, 140, WIDTH, 140))
    _place(deck.slide_layouts[COVER].placeholders[1], (LEFT, 290, WIDTH, 120))
    for style in deck.slide_layouts[COVER].element.xpath(".//a:lvl1pPr"):
        style.set("algn", "l")
    deck.slide_layouts[COVER].element.xpath(".//a:lvl1pPr//a:tint")[0].set("val", "100000")
    master.element.xpath(".//p:titleStyle/a:lvl1pPr")[0].set("algn", "l")
    master.element.xpath(".//p:titleStyle//a:defRPr")[0].set("sz", "2800")
    master.element.xpath(".//p:titleStyle//a:schemeClr")[0].set("val", "accent1")
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme.blob = theme.blob.replace(b"Calibri", b"Arial").replace(b"4F81BD", b"0072B2")
    return deck


def _arrange(page: Any, slide: Slide) -> None:
    if slide.kind == "text":
        _text(page.placeholders[1], slide.body, BODY, 26)
    elif slide.kind == "question":
        body = page.placeholders[1]
        _text(body, slide.body, BODY, 36)
        body.fill.solid()
        body.fill.fore_color.theme_color = MSO_THEME_COLOR.ACCENT_1
        body.fill.fore_color.brightness = 0.9
        frame = body.text_frame
        frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        frame.margin_left = frame.margin_right = Pt(40)
    elif slide.kind == "formula":
        _formula(page, slide)
    elif slide.kind == "table":
        # The words go above the table, if they leave it room.
        fits = _height(slide.lead + slide.body, WIDTH, 16) + 26 * len(slide.table) <= HEIGHT
        words = slide.lead + slide.body if fits else slide.body
        above = _height(words, WIDTH, 16) + 8 * bool(words)
        if words:
            _fill(_box(page, (LEFT, TOP, WIDTH, above)), words, 16)
        _table(page, slide.table, (LEFT, TOP + above, WIDTH, HEIGHT - above))
    elif slide.body:
        _picture(page, slide.picture, slide.alt, (LEFT, TOP, 550, HEIGHT))
        beside = (LEFT + 560, TOP, WIDTH - 560, HEIGHT)
        both = slide.body + slide.lead  # The things to try are in the notes too.
        _text(
            page.placeholders[1], both if _size(both, beside, 20) >= 14 else slide.body, beside, 20
        )
    else:
        _picture(page, slide.picture, slide.alt, BODY)


def _formula(page: Any, slide: Slide) -> None:
    png, room = io.BytesIO(), 120
    font = FontProperties(size=34, math_fontfamily="stix")
    with rc_context({"savefig.bbox": "tight", "savefig.pad_inches": 0.05}):
        math_to_image(f"${slide.alt}$".replace(r"\frac", r"\dfrac"), png, font, 216, "png")
    size = _size(slide.lead + slide.body, (LEFT, TOP, WIDTH, HEIGHT - room - 20), 22)
    above = _height(slide.lead, WIDTH, size)
    if slide.lead:
        _fill(_box(page, (LEFT, TOP, WIDTH, above)), slide.lead, size)
    _picture(page, png.getvalue(), slide.alt, (LEFT, TOP + above + 8, WIDTH, room - 16), 72 / 216)
    if slide.body:
        below = (LEFT, TOP + above + room, WIDTH, HEIGHT - above - room)
        _text(page.placeholders[1], slide.body, below, size)


def _picture(page: Any, png: bytes, alt: str, box: Box, most: float = math.inf) -> None:
    left, top, width, height = box
    across, down = Image.open(io.BytesIO(png)).size
    scale = min(width / across, height / down, most)
    across, down = round(across * scale), round(down * scale)
    place = (left + (width - across) / 2, top + (height - down) / 2, across, down)
    picture = page.shapes.add_picture(io.BytesIO(png), *map(Pt, place))
    picture.element.xpath(".//p:cNvPr")[0].set("descr", alt)


def _table(page: Any, rows: list[list[Paragraph]], box: Box) -> None:
    width, height = box[2:]
    columns = list(zip(*rows, strict=True))
    longest = [max(len(word) for cell in each for word in str(cell).split(" ")) for each in columns]
    # Each column has room for its longest word, and the rest is shared by the amount of text.
    amounts = [max(len(str(cell)) for cell in each) + 1 for each in columns]
    for size in range(20, SMALLEST - 1, -1):
        least = [0.62 * size * letters + 16 for letters in longest]
        spare = width - sum(least)
        widths = [each + spare * n / sum(amounts) for each, n in zip(least, amounts, strict=True)]
        heights = [
            max(_height([cell], each, size) for cell, each in zip(row, widths, strict=True))
            for row in rows
        ]
        if spare >= 0 and sum(heights) <= height:
            break
    shape = page.shapes.add_table(len(rows), len(columns), *map(Pt, box))
    for column, each in zip(shape.table.columns, widths, strict=True):
        column.width = Pt(each)
    # After the first, columns of numbers and other short entries are centred.
    short = [i and all(len(str(c)) < 22 for c in each[1:]) for i, each in enumerate(columns)]
    for line, row, each in zip(shape.table.rows, rows, heights, strict=True):
        line.height = Pt(each)
        for cell, words, centred in zip(line.cells, row, short, strict=True):
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            _fill(shape, [words], size, cell)
            if centred:
                cell.text_frame.paragraphs[0].alignment = PP_ALIGN.CENTER


def _box(page: Any, box: Box) -> Any:
    shape = page.shapes.add_textbox(*map(Pt, box))
    shape.text_frame.word_wrap, shape.text_frame.auto_size = True, MSO_AUTO_SIZE.NONE
    return shape


def _place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Pt, box)


def _text(shape: Any, paragraphs: list[Paragraph], box: Box, most: int) -> None:
    if box != BODY:
        _place(shape, box)
    _fill(shape, paragraphs, _size(paragraphs, box, most))


def _size(paragraphs: list[Paragraph], box: Box, most: int) -> int:
    """The largest type that fits. PowerPoint would shrink it only once somebody edits the text."""
    sizes = range(most, SMALLEST, -1)
    return next((size for size in sizes if _height(paragraphs, box[2], size) <= box[3]), SMALLEST)


def _height(paragraphs: list[Paragraph], width: float, size: int) -> float:
    lines = 0
    for each in paragraphs:
        letters = (width - 15) / (LETTER * size) - 3 * bool(each.marker)
        lines += len(textwrap.wrap(str(each), max(int(letters), 1))) or 1
    return size * (LINE * lines + GAP * (len(paragraphs) - 1)) + 8 if paragraphs else 0


def _fill(shape: Any, paragraphs: list[Paragraph], size: int, cell: Any = None) -> None:
    """Write in a shape, or in a cell of its table. Cells are written in reading order."""
    frame = (cell or shape).text_frame
    for i, each in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if i else frame.paragraphs[0]
        paragraph.font.size, paragraph.space_before = Pt(size), Pt(GAP * size * bool(i))
        _mark(shape.element.xpath(".//a:p/a:pPr")[-1], each.marker, size)
        for j, (words, styles) in enumerate(each.runs):
            run = paragraph.add_run()
            run.text = words if j else words.lstrip()
            run.font.size = Pt(size)
            style = shape.element.xpath(".//a:rPr")[-1]
            style.set("lang", language())
            style.attrib.update(STYLES[name] for name in sorted(styles))


def _mark(style: Any, marker: str, size: int) -> None:
    """Give a paragraph a bullet, a number or neither, which python-pptx has no call for."""
    indent = Pt(1.4 * size * bool(marker))
    style.attrib.update({"marL": str(indent), "indent": str(-indent)})
    marks = {"ul": ("buChar", {"char": "•"}), "ol": ("buAutoNum", {"type": "arabicPeriod"})}
    name, attributes = marks.get(marker, ("buNone", {}))
    style.insert(len(style) - 1, style.makeelement(style.tag.replace("pPr", name), attributes))
