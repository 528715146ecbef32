"""Fetch a file from the browser in pieces, once its size is known to be within the limit.

ipywidgets sends a file in one message, and a server drops a large one without a word.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import traitlets
from anywidget import AnyWidget

from epikit.data.reader.limits import check_size
from epikit.errors import EpikitError
from epikit.language import phrase

PIECE = 2**22  # bytes. Jupyter takes 10 MB in a message.
GONE = phrase(
    "This page has started afresh, so {name} is no longer open. Upload it again, or choose an "
    "example from the list."
)


class FileGone(EpikitError):
    """Her file was in the kernel of an earlier page."""


class Upload(AnyWidget):
    """Serves the `FileUpload` beside it, and is itself invisible.

    `arrived(name, content)` is called with None as soon as a file is chosen, and then with its
    bytes or with the error. `open_file` names her file while it is the one on show. The tab
    remembers that name, so that a new page can say that the file has gone.
    """

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    # The button's own label counts the files that it has sent, which is none.
    _css = """.epikit-upload-button { font-size: 0 !important; }
    .epikit-upload-button::after { content: attr(title); font-size: var(--jp-ui-font-size1); }"""
    open_file = traitlets.Unicode().tag(sync=True)

    def __init__(self, arrived: Callable[[str, bytes | EpikitError | None], None]) -> None:
        super().__init__()
        self._arrived, self._content = arrived, bytearray()
        self._file: dict[str, Any] = {}
        self.on_msg(lambda _widget, message, pieces: self.receive(message, pieces))

    def receive(self, message: dict[str, Any], pieces: list[bytes]) -> None:
        """Take the browser's announcement of a file, or its next piece."""
        if "lost" in message:
            name = message["lost"]
            return None if self._file else self._arrived(name, FileGone(GONE, name=name))
        if "name" in message:
            self._file, self._content = message, bytearray()
            self._arrived(message["name"], None)
        if message["turn"] != self._file.get("turn"):
            return  # Another file has been chosen since.
        name, size, turn = (self._file[key] for key in ("name", "size", "turn"))
        try:
            self._content += b"".join(pieces)
            check_size(max(size, len(self._content)), "bytes")
            if "name" not in message and not any(map(len, pieces)):
                raise EpikitError("The browser could not open the file.", "Choose it again.")
        except EpikitError as error:
            return self._arrived(name, error)
        if (start := len(self._content)) < size:
            return self.send({"turn": turn, "from": start, "to": start + PIECE})
        content, self._content = bytes(self._content), bytearray()
        self._arrived(name, content)
