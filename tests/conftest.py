import errno
import io
import math
import os
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pytest

import epikit as ek

plt.switch_backend("agg")
if "PYTEST_XDIST_WORKER" in os.environ:  # The commands that tests run must meet a user's encoding.
    os.environ.pop("PYTHONIOENCODING", None)


@pytest.fixture
def cuba():
    """New cases on the 61 days of the first paper."""
    return ek.datasets.cuba()["cases"].iloc[:61].copy()


@pytest.fixture
def quiet():
    """Cautions are otherwise errors, like every warning."""
    with ek.quietly():
        yield


@pytest.fixture
def spanish():
    ek.set_language("es")
    yield
    ek.set_language("en")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def disk(monkeypatch):
    """Set `disk.room` to a number of bytes, and writing through a Path stops when they are used."""
    disk, real_open = SimpleNamespace(room=math.inf), Path.open

    class Filling(io.FileIO):
        def write(self, content):
            fits = super().write(content[: min(len(content), disk.room)])
            disk.room -= fits
            if fits < len(content):
                raise OSError(errno.ENOSPC, "No space left on device")
            return fits

    def open_path(path, mode="r", *arguments, **options):
        return Filling(path, "w") if mode == "wb" else real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_path)
    return disk
