"""A saved notebook's cells as HTML that fetches nothing."""

import base64
import html
import io
import re
from functools import cache
from pathlib import Path
from typing import Any

import mistune
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image

from epikit.display import picture_html

# Code comes first in the pattern, so that a dollar sign inside it is not taken for mathematics.
MATHEMATICS = re.compile(r"(```.*?```|`[^`]*`)|\$\$(.+?)\$\$|\$([^$\n]+)\$", re.DOTALL)
PARTS = Path(__file__).with_name("exported")
HEADING = re.compile(r"<h2>([\w ]+)(?=</h2>)")


def prose(markdown: str) -> str:
    """A text cell."""
    text = MATHEMATICS.sub(lambda m: m[1] or _formula(m[2] or m[3], bool(m[2])), markdown)
    # A heading gets the anchor that Jupyter gives it.
    markup = HEADING.sub(
        lambda m: f'<h2 id="{m[1].replace(" ", "-")}">{m[1]}', str(mistune.html(text))
    )
    return _scrolling(markup)


def outputs(cell: Any) -> str:
    """What a code cell showed when it was saved."""
    return "".join(_output(output) for output in cell.outputs)


def with_scripts(body: str) -> str:
    """A page's body, with the style and the scripts that its sliders and its questions need."""
    before = _script("sliders.js") if 'class="explorer"' in body else ""
    after = _script("questions.js") if 'class="question"' in body else ""
    if not before and not after:
        return body
    return f"<style>{(PARTS / 'style.css').read_text('utf-8')}</style>{before}{body}{after}"


def _script(name: str) -> str:
    return f"<script>{(PARTS / name).read_text('utf-8')}</script>"


@cache
def _formula(tex: str, display: bool) -> str:
    """A formula as a picture that scales with the text."""
    tex, buffer = " ".join(tex.split()), io.BytesIO()
    drawn = tex.replace(r"\frac", r"\dfrac") if display else tex
    font = FontProperties(size=10, math_fontfamily="stix")
    depth = math_to_image(f"${drawn}$", buffer, font, format="svg")
    width = float(re.findall(rb'width="([\d.]+)pt"', buffer.getvalue())[0])
    look = 'class="formula" style="' if display else f'style="vertical-align:{-depth / 9:.2f}em;'
    data = base64.b64encode(buffer.getvalue()).decode()
    return (
        f'<img {look}width:{width / 9:.2f}em" alt="{html.escape(tex)}" '
        f'src="data:image/svg+xml;base64,{data}">'
    )


def _output(output: Any) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    text = data.get("text/plain", "").strip()
    if "image/png" in data:
        return picture_html(data["image/png"], text)
    if "text/html" in data:
        return _scrolling(data["text/html"])
    return f'<pre style="white-space:pre-wrap">{html.escape(text)}</pre>' if text else ""


def _scrolling(markup: str) -> str:
    """Let a wide table scroll by itself, so that the page need not."""
    return re.sub(r"(?s)<table.*?</table>", r'<div class="wide">\g<0></div>', markup)
