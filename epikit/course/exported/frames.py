"""Drawing every picture of the explorers beforehand, on several cores."""

import hashlib
import html
import io
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType

from PIL import Image
from tqdm import tqdm

from epikit import display, files
from epikit.course.exported.combinations import combinations
from epikit.course.exported.subjects import Values, opened
from epikit.language import language, say, use
from epikit.plots.alt_text import describe

BATCH = 12  # Neighbours often share a fit, which the explorer then need not repeat.
MOST_WORKERS = 4  # Each takes a few hundred MB.


@dataclass(frozen=True)
class Frame:
    """An explorer at one setting: its picture, its words as HTML, and what each button changes."""

    values: Values
    file: str
    size: tuple[int, int]
    alt: str
    words: str
    presses: list[Values]


def draw(names: list[str], folder: Path) -> dict[str, list[Frame]]:
    """Write the pictures of these explorers into the folder."""
    frames: dict[str, list[Frame]] = {name: [] for name in names}
    folder.mkdir(parents=True, exist_ok=True)
    progress = tqdm(desc=say("Drawing the explorers"), unit="", smoothing=0, mininterval=1)
    with progress as bar, _workers() as pool:
        plans = [combinations(name, opened(name)) for name in names]
        jobs = [
            (name, plan[i : i + BATCH])
            for name, plan in zip(names, plans, strict=True)
            for i in range(0, len(plan), BATCH)
        ]
        bar.reset(sum(map(len, plans)))
        for (name, _), batch in zip(jobs, pool.map(partial(_batch, folder), jobs), strict=True):
            frames[name] += batch
            bar.update(len(batch))
    return frames


def save(folder: Path, content: bytes, suffix: str) -> str:
    """Write a file under its own fingerprint, so that no browser's cache can hold an older one."""
    name = hashlib.sha256(content).hexdigest()[:16] + suffix
    files.write(folder / name, content, flush=False)  # Thousands of flushes are slow on a stick.
    return name


@contextmanager
def _workers() -> Iterator[ProcessPoolExecutor]:
    before, main = dict(os.environ), sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")  # Or each worker reruns the caller's script.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers already fill the cores.
    cores = min(os.cpu_count() or 1, MOST_WORKERS)
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"), _start, (language(),))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        sys.modules["__main__"] = main
        for name in os.environ.keys() - before.keys():
            del os.environ[name]


def _start(code: str) -> None:
    use(code)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the main process's to answer.


def _batch(folder: Path, job: tuple[str, list[Values]]) -> list[Frame]:
    name, settings = job
    return [_frame(folder, name, values) for values in settings]


def _frame(folder: Path, name: str, values: Values) -> Frame:
    subject = opened(name)
    subject.go(values)
    explorer = subject.explorer  # A setting that cannot be computed says so, as it does live.
    text = f"<p>{html.escape(explorer.sentence)}</p>{display.notes(explorer.cautions)}"
    if (finding := getattr(explorer, "finding", None)) and finding.show:
        text += f'<div class="wide">{display.table_html(finding.table)}</div>'
    picture = Image.open(io.BytesIO(explorer.picture))
    alt = describe(explorer.canvas.figure)
    presses = [subject.press(button) for button in subject.buttons]
    return Frame(values, save(folder, _webp(picture), ".webp"), picture.size, alt, text, presses)


def _webp(picture: Image.Image) -> bytes:
    """A chart has few colours, so a palette makes it small and leaves its letters sharp."""
    few, file = picture.convert("RGB").quantize(96, Image.Quantize.FASTOCTREE), io.BytesIO()
    # The palette's white is an average, which would show as grey on the page.
    few.putpalette([255 if level > 251 else level for level in few.getpalette() or []])
    few.save(file, "webp", lossless=True, method=2)
    return file.getvalue()
