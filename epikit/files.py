"""Writing a user's files so that neither a kill nor a full disk can leave one half written."""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

import psutil

PART = re.compile(r"\..+\.(?P<process>\d{1,9})\.part")
# No write takes this long, so an older part is abandoned even if its process number is in use.
LONGEST_WRITE = 3600  # seconds
# On Windows an antivirus or a sync program holds a new file for a moment, and it cannot be renamed.
WAITS_FOR_A_LOCK = (0.05, 0.2, 0.5, 1.0)  # seconds


def write(path: Path, content: bytes, *, flush: bool = True) -> None:
    """Write under another name, and then rename. The file is either as it was, or whole.

    Without `flush` that holds against a kill and a full disk, but not against a power cut.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with part.open("wb") as file:
            file.write(content)
            if flush:
                file.flush()
                os.fsync(file.fileno())
        _rename(part, path)
    finally:
        part.unlink(missing_ok=True)


def _rename(part: Path, path: Path) -> None:
    for wait in WAITS_FOR_A_LOCK:
        with suppress(PermissionError):
            return os.replace(part, path)
        time.sleep(wait)
    os.replace(part, path)


def sweep(folder: Path) -> None:
    """Delete the parts that killed writers left in this folder. Its subfolders are not searched."""
    for path in folder.glob(".*.part"):
        if found := PART.fullmatch(path.name):
            with suppress(OSError):
                age = time.time() - path.stat().st_mtime
                if age > LONGEST_WRITE or not psutil.pid_exists(int(found["process"])):
                    path.unlink()
