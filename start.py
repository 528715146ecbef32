"""Start the course with nothing but a 64-bit Python, 3.11 or later.

    python start.py [FOLDER] [JupyterLab options]    open the lessons
    python start.py present [options]                serve them without code
    python start.py export FOLDER                    write them as web pages
    python start.py slides FOLDER                    write them as PowerPoint decks
    python start.py test [pytest options]            run the tests
    python start.py test quick                       only the package's own, in a minute or two

The first run makes .venv and installs into it. Later runs need no network.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PIP = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
QUICK = ["tests", "-m", "not slow", "--dist=worksteal"]
QUICK += [f"--ignore=tests/{name}" for name in ("browser", "lessons", "exercises")]

LINK = '''\
"""Written by start.py. It loads the course's package from the folder that holds .venv."""

import importlib.util
import sys
from pathlib import Path

package = Path(__file__).resolve().parent / {way_to_package!a}
spec = importlib.util.spec_from_file_location("epikit", package.resolve() / "__init__.py")
sys.modules["epikit"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["epikit"])
'''

# The package's catalogues cannot be read before it is installed, so these carry their own Spanish.
MESSAGES = {
    "too old": (
        "The course needs Python 3.11 or later. Get it from python.org.",
        "El curso necesita Python 3.11 o posterior. Descárguelo de python.org.",
    ),
    "32 bits": (
        "This is a 32-bit Python, and the course's libraries are only made for 64-bit ones. "
        "Get a 64-bit Python from python.org, and start the course with that.",
        "Este Python es de 32 bits, y las bibliotecas del curso solo existen para 64 bits. "
        "Descargue un Python de 64 bits de python.org e inicie el curso con él.",
    ),
    "installing": (
        "Installing the course into .venv. This takes a few minutes, once.",
        "Se está instalando el curso en .venv. Tarda unos minutos, pero solo la primera vez.",
    ),
    "no wheels": (
        "The course cannot be installed with this Python: a library that it needs has no "
        "ready-made version (a wheel) for it. Get a 64-bit Python 3.13 from python.org, and start "
        "the course with that. If this folder has a folder named .venv, delete it first.",
        "El curso no se puede instalar con este Python, porque una de las bibliotecas del curso "
        "no viene ya compilada (como wheel) para esta versión. Descargue Python 3.13 de 64 bits de "
        "python.org e inicie el curso con él. Si aquí hay una carpeta .venv, bórrela antes.",
    ),
    "other wheels": (
        "The folder named wheels lacks a library for this system and this Python. Use the Python "
        "that it was made for, or remove it and start again with a network.",
        "A la carpeta wheels le falta una biblioteca para este sistema y este Python. Use el "
        "Python para el que se preparó, o quite esa carpeta e inicie el curso con Internet.",
    ),
    "no network": (
        "The libraries could not be downloaded. The first start needs a network: check the "
        "connection, and run this again.",
        "No se pudieron descargar las bibliotecas. La primera vez hace falta conexión: "
        "compruébela y vuelva a intentarlo.",
    ),
    "failed": (
        "The installation failed. See docs/troubleshooting.md, and run this again.",
        "La instalación falló. Consulte docs/troubleshooting.md (en inglés) y vuelva a intentarlo.",
    ),
}


def say(key: str) -> str:
    """A message, in the language that the command line asks for."""
    english, spanish = MESSAGES[key]
    return spanish if re.search(r"--language[ =]es\b", " ".join(sys.argv)) else english


def install(extra: str) -> None:
    """Install, unless that was done for this folder and this pyproject.toml."""
    stamp = VENV / f"installed{extra}"
    state = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    link_package()  # An earlier installation may have left a .venv whose Python cannot start.
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print(say("installing"), flush=True)
    is_new = not VENV.exists()
    if not PYTHON.exists() or subprocess.call([*PIP, "--version"], stdout=subprocess.DEVNULL):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    try:
        failure = run_pip(extra)
    finally:
        link_package()
    if failure:
        if is_new:  # It is tied to this Python, and the next try may be with another.
            shutil.rmtree(VENV, ignore_errors=True)
        sys.exit(say(failure))
    for name in {"installed", stamp.name}:
        (VENV / name).write_text(state)


def run_pip(extra: str) -> str | None:
    """Install from wheels alone, so that no compiler is needed. Return the reason for a failure."""
    offline = (ROOT / "wheels").is_dir()
    command = [*PIP, "install", "--quiet", "--only-binary=:all:", "-e", f".{extra}"]
    if offline:
        command += ["--no-index", "--find-links", "wheels"]
    pip = subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, errors="replace")
    if pip.returncode == 0:
        return None
    print(pip.stderr, file=sys.stderr)
    return why_it_failed(pip.stderr, offline)


def why_it_failed(complaint: str, offline: bool) -> str:
    """The key of the message that explains pip's complaint."""
    # Without a network pip also says that it found no wheel, but that of every library.
    if re.search("connection broken|Could not fetch URL|timed out", complaint):
        return "no network"
    if re.search("No matching distribution|ResolutionImpossible|resolution-too-deep", complaint):
        return "other wheels" if offline else "no wheels"
    return "failed"


def link_package() -> None:
    """Let .venv import the package in this folder, without the .pth file that pip writes for that.

    Python 3.11 on Windows reads that file in the wrong encoding, and may not even start if the path
    has an accent. On a Mac, iCloud marks the file as hidden, and Python then skips it.
    """
    for libraries in (*VENV.glob("Lib/site-packages"), *VENV.glob("lib/python*/site-packages")):
        for pth in libraries.glob("*epikit_course.pth"):
            link = libraries / "epikit" / "__init__.py"
            link.parent.mkdir(exist_ok=True)
            way = os.path.relpath(ROOT / "epikit", link.parent.resolve())
            link.write_text(LINK.format(way_to_package=way))
            pth.unlink()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(say("too old"))
    if sys.maxsize < 2**32:
        sys.exit(say("32 bits"))
    command = arguments[0] if arguments else ""
    install("[test]" if command == "test" else "")
    if command == "test":
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Two workers already fill two cores.
        # pytest-xdist sends its workers this folder's name in UTF-8, whatever they expect.
        os.environ["PYTHONIOENCODING"] = "utf-8"
        options = [*QUICK, *arguments[2:]] if arguments[1:2] == ["quick"] else arguments[1:]
        return subprocess.call([str(PYTHON), "-m", "pytest", "-n", "2", *options], cwd=ROOT)
    if command not in ("lab", "present", "export", "slides"):
        arguments = ["lab", *arguments]
    with subprocess.Popen([str(PYTHON), "-m", "epikit", *arguments]) as server:
        while True:
            try:
                return server.wait()
            except KeyboardInterrupt:  # The server gets it too, and may ask before it stops.
                continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
