"""From a path, an open file or bytes to rows of text."""

import codecs
import csv
import io
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any, TypeAlias

from epikit.data.reader.dates import is_date
from epikit.data.reader.limits import LIMITS, check_size
from epikit.data.reader.numerals import is_number
from epikit.data.reader.request import Request
from epikit.data.reader.workbook import workbook_rows
from epikit.errors import EpikitError

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]
Row: TypeAlias = tuple[int, list[str]]  # the line's number, and its cells

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


def load(source: Source, request: Request) -> tuple[list[Row], str | None]:
    """The rows that are not blank, and the separator of their cells (None in a workbook)."""
    content = _content(source)
    check_size(len(content), "bytes")
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        return _filled(workbook_rows(content, request)), None
    text = _INVISIBLE.sub("", content if isinstance(content, str) else _decode(content, request))
    if re.search("[\x00-\x08]", text) or re.match(r"\s*(%PDF|<[!?]|<html|\{|\[\s*\{)", text):
        raise EpikitError(
            "This is not a CSV, TSV or xlsx file. If it is an old .xls, has a password or is "
            "compressed, open it in a spreadsheet and save it as xlsx or CSV."
        )
    check_size(max(text.count("\n"), text.count("\r")), "rows")
    separator = max("\t;,|", key=lambda mark: _sense(text[:50_000], mark))
    check_size(text.count(separator), "cells")
    return _filled(_split(text, separator)), separator


def _content(source: Source) -> bytes | str:
    most = LIMITS["bytes"] + 1
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str) and re.match(r"\w{2,}://", source):
        raise EpikitError("The reader does not use the network. Download the file, then read it.")
    try:
        if isinstance(source, str | os.PathLike):
            path = os.path.expanduser(source)
            check_size(os.path.getsize(path), "bytes")
            with open(path, "rb") as file:
                return file.read(most)
        if hasattr(source, "read"):
            # The same open file is read again once a question has been answered.
            if hasattr(source, "seekable") and source.seekable():
                source.seek(0)
            return source.read(most)
    except EpikitError:
        raise
    except UnicodeError:
        raise EpikitError("The file was opened in the wrong encoding. Pass its path.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise EpikitError(f"Cannot read {str(source)[:200]!r}: {reason}. Check the path.") from None
    raise EpikitError(f"A path, an open file or bytes is needed, not {type(source).__name__}.")


def _decode(content: bytes, request: Request) -> str:
    start = content[:200]
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif start.count(0) > len(start) / 3:  # every other byte of a Latin letter is zero
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        return content.decode(encoding)
    except UnicodeError:
        request.note("The text is not UTF-8, and was read as Windows-1252.")
    # Whatever is valid UTF-8 stays so: a file may have been pasted together from two programs.
    text = content.decode("utf-8", errors="surrogateescape")
    return text.translate(
        {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    )


def _sense(sample: str, separator: str) -> int:
    """How many whole dates and numbers appear when the text is cut at this separator."""
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    cells = [cell.strip() for row in itertools.islice(rows, 100) for cell in row[:50]]
    return sum(3 if is_date(cell) else is_number(cell) for cell in cells)


def _split(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line, width = 1, 0
    try:
        for cells in reader:
            # An open quotation mark takes the rows below it into one cell.
            if reader.line_num > line and _swallows_rows(cells, separator, width):
                raise csv.Error
            yield line, cells
            line, width = reader.line_num + 1, len(cells)
    except csv.Error:
        raise EpikitError(
            f"Line {line} has a quotation mark that is never closed, or a very long cell. "
            "Correct that line."
        ) from None


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    inner = [line.split(separator) for cell in cells for line in cell.splitlines()[1:]]
    return any(
        len(row) >= width and any(is_date(cell.strip()) or cell.isdecimal() for cell in row)
        for row in inner
    )


def _filled(rows: Iterable[Row]) -> list[Row]:
    kept, width = [], 0
    for line, cells in rows:
        check_size(len(cells), "columns")
        cells = [cell.strip() for cell in cells]
        if any(cells):
            kept.append((line, cells))
            width = max(width, len(cells))
            check_size(len(kept) * width, "cells")
    if not kept:
        raise EpikitError("The file is empty. Check that it was saved with its table.")
    return kept
