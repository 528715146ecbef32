"""start.py, without a download. `.ci/windows` tries a real first start."""

import ast
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def start(tmp_path):
    """The names of a copy of start.py, in a folder whose name cp1252 would misread."""
    folder = tmp_path / "Ángel Muñoz"
    (folder / "epikit").mkdir(parents=True)
    (folder / "epikit/__init__.py").write_text("WHO = 'the package'")
    (folder / "epikit/__main__.py").write_text("import epikit; print(epikit.WHO)")
    for name in ("start.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return runpy.run_path(str(folder / "start.py"))["main"].__globals__


@pytest.mark.parametrize("pth", ["_epikit_course.pth", "_editable_impl_epikit_course.pth"])
def test_the_package_is_found_without_a_pth_file_even_after_a_move(start, tmp_path, pth):
    venv.create(start["VENV"], symlinks=os.name != "nt")
    [libraries] = {path.resolve() for path in start["VENV"].rglob("site-packages")}
    (libraries / pth).write_text(str(start["ROOT"]), "utf-8")
    (libraries / "epikit/shipped").mkdir(
        parents=True
    )  # Alone, it would import as an empty package.
    start["link_package"]()
    assert list(libraries.glob("*.pth")) == []

    python = start["ROOT"].rename(tmp_path / "José") / start["PYTHON"].relative_to(start["ROOT"])
    for command in (["-m", "epikit"], ["-c", "import epikit; print(epikit.WHO)"]):
        said = subprocess.check_output([python, "-I", *command], cwd=tmp_path)
        assert said.strip() == b"the package"


NO_WHEEL = "ERROR: No matching distribution found for scipy>=1.13"
NO_NETWORK = "WARNING: Retrying (Retry(total=4)) after connection broken by 'NewConnectionError'"


@pytest.mark.parametrize(
    ("complaint", "wheels", "told"),
    [
        (NO_WHEEL, False, "cannot be installed with this Python"),
        ("ERROR: ResolutionImpossible: for help", False, "cannot be installed with this Python"),
        (NO_WHEEL, True, "folder named wheels lacks"),
        (f"{NO_NETWORK}\n{NO_WHEEL}", False, "needs a network"),
        ("OSError: [Errno 28] No space left on device", False, "installation failed"),
    ],
)
def test_a_failed_installation_says_why_and_leaves_no_venv(
    start, monkeypatch, complaint, wheels, told
):
    def pip(command, **_options):
        assert "--only-binary=:all:" in command
        return subprocess.CompletedProcess(command, 1, stderr=complaint)

    if wheels:
        (start["ROOT"] / "wheels").mkdir()
    monkeypatch.setattr(venv, "create", lambda folder, **_options: folder.mkdir())
    monkeypatch.setattr(subprocess, "run", pip)
    with pytest.raises(SystemExit, match=told):
        start["main"]([])
    assert not start["VENV"].exists()


@pytest.mark.parametrize(
    ("options", "told"), [([], "32-bit Python"), (["--language", "es"], "es de 32 bits")]
)
def test_a_32_bit_python_is_told_so_before_anything_is_made(start, monkeypatch, options, told):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "argv", ["start.py", *options])
        patch.setattr(sys, "maxsize", 2**31 - 1)
        start["main"](options)
    assert told in stop.value.code
    assert not start["VENV"].exists()


def test_all_that_the_package_imports_is_declared():
    def plain(name):
        return re.match(r"[\w.-]+", name)[0].lower().replace("_", "-")

    imported = set()
    for path in (ROOT / "epikit").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared, makers = set(map(plain, project["dependencies"])), packages_distributions()
    outside = imported - sys.stdlib_module_names - {"epikit"}
    assert [name for name in outside if not declared & set(map(plain, makers[name]))] == []
