"""A file is as it was, or whole, whatever happens to its writer."""

import os
import subprocess
import sys

import pytest

from epikit import files

KILLED_WRITER = """
import os, pathlib, runpy, sys
os.fsync = lambda descriptor: os._exit(9)
runpy.run_path(sys.argv[1])["write"](pathlib.Path(sys.argv[2]), b"new")
"""


def test_a_killed_writer_leaves_the_old_file_and_a_part_that_is_swept(tmp_path):
    mine = {"mine.txt", "film.part", ".notes.part", f".in_use.txt.{os.getpid()}.part"}
    for name in mine:
        (tmp_path / name).write_bytes(b"old")
    subprocess.run([sys.executable, "-c", KILLED_WRITER, files.__file__, tmp_path / "mine.txt"])
    assert len(list(tmp_path.iterdir())) == len(mine) + 1
    for path in tmp_path.glob(".mine.txt.*"):  # Windows soon gives its process number to another.
        os.utime(path, (0, 0))
    (tmp_path / ".other.txt.999999998.part").touch()
    files.sweep(tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(
        mine, b"old"
    )


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, disk):
    files.write(tmp_path / "mine.txt", b"old")
    disk.room = 2
    with pytest.raises(OSError, match="No space"):
        files.write(tmp_path / "mine.txt", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_file_that_another_program_holds_for_a_moment_is_written(tmp_path, monkeypatch):
    refusals, real = [PermissionError(), PermissionError()], os.replace

    def replace(*paths):
        if refusals:
            raise refusals.pop()
        real(*paths)

    monkeypatch.setattr(os, "replace", replace)
    files.write(tmp_path / "mine.txt", b"new")
    assert (tmp_path / "mine.txt").read_bytes() == b"new"
