"""The `epikit` command."""

import errno
import io
import sys
from pathlib import Path

from epikit.display import set_language
from epikit.errors import EpikitError
from epikit.language import phrase, say

USAGE = phrase("""\
usage: epikit lab [FOLDER] [JupyterLab options]
       epikit present [Voila options]
       epikit export FOLDER [--still]
       epikit slides FOLDER

lab      Copy the lessons and exercises into FOLDER (my-course by default), and open
         JupyterLab. --copy-only does not open it. A new edition replaces a copy that
         you have not edited, and goes beside one that you have.
         Other options go to JupyterLab: --no-browser, --port 8890, ...
present  Serve the lessons with the code hidden and the sliders live, to this computer only.
         Options go to Voila: --no-browser, --port 8890, --ip 0.0.0.0, --token, ...
export   Write the course as web pages that need neither Python nor a network. Drawing the
         sliders' pictures takes some minutes. --still keeps one picture of each, and is quick.
slides   Write a PowerPoint deck for each lesson, with the narration as speaker's notes.

Each also takes --language es, for the course in Spanish. Spanish copies go in FOLDER/es.
""")


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack a letter of a folder's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        command, *rest = _take_language(sys.argv[1:] if arguments is None else arguments) or [""]
        others = [each for each in rest if each != "--still"]
        if {"-h", "--help"} & {command, *rest}:
            print(say(USAGE))
        elif command == "lab":
            from epikit.course.lab import lab

            named = bool(rest) and not rest[0].startswith("-")
            lab(Path(rest[0] if named else "my-course").expanduser(), rest[named:])
        elif command == "present":
            from epikit.course.present import present

            present(rest)
        elif command == "export" and len(others) == 1 and not others[0].startswith("-"):
            from epikit.course.export import export

            home = export(Path(others[0]).expanduser(), still="--still" in rest)
            print(say("Open {page}", page=home))
        elif command == "slides" and len(rest) == 1 and not rest[0].startswith("-"):
            from epikit.course.slides import slides

            print(*slides(Path(rest[0]).expanduser()), sep="\n")
        else:
            print(say(USAGE), file=sys.stderr)
            return 2
    except (EpikitError, OSError) as error:
        print(f"epikit: {error}", file=sys.stderr)
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            print(say("The disk is full. Make some room, and run this again."), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _take_language(arguments: list[str]) -> list[str]:
    """Act on --language, and return the other arguments."""
    others, given = [], iter(arguments)
    for argument in given:
        name, _, code = argument.partition("=")
        if name == "--language":
            set_language(code or next(given, ""))
        else:
            others.append(argument)
    return others
