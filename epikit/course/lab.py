"""`epikit lab`: a working copy of the course, in JupyterLab."""

import os
from collections import Counter
from pathlib import Path

from epikit.course import contents, copies
from epikit.language import phrase, say

# What lab_extension says in a tab that has outlived its server
NOTICES = {
    "stopped": phrase(
        "The course has stopped, so nothing on this page can be run or saved. Start it again, and "
        "keep this tab open if you have typed anything since."
    ),
    "restarted": phrase(
        "The course was started again, and the sliders and buttons on this page have stopped "
        "working. Choose Run, then Run All Cells. If the same notebook is open in a newer tab, "
        "close one of the two."
    ),
    "refused": phrase(
        "The course was started again, and no longer knows this tab. Copy anything that you have "
        "typed since it stopped, and go on in the new tab."
    ),
    "close": phrase("Close"),
}


def prepare(folder: Path) -> None:
    """Bring the folder up to date, and say what changed."""
    counts: Counter[str] = Counter()
    folder = folder / contents.subfolder()
    try:
        for step in copies.update(folder):
            counts[step.done] += 1
            _report(step, folder)
    except OSError as error:  # A full or read-only disk must not keep a student from her work.
        if not any(folder.glob("notebooks/*.ipynb")):
            raise
        print(say("The notebooks could not all be brought up to date: {error}", error=error))
    if counts["replaced"]:
        print(
            say(
                "Unedited notebooks that were replaced by a new edition: {n}.", n=counts["replaced"]
            )
        )
    blanks = {"folder": folder.resolve(), "n": counts["copied"]}
    print(say("Your work is in {folder} ({n} new notebooks).", **blanks), flush=True)


def _report(step: copies.Step, folder: Path) -> None:
    if step.done == "beside":
        words = say("You have edited {place}, so it stays as it is.", place=step.place)
        print(words, say("Its new edition is beside it:"), step.path.name, flush=True)
    if step.kept:
        place, kept = (path.relative_to(folder).as_posix() for path in (step.path, step.kept))
        words = phrase("{place} has a new edition. Your copy, with its results, is now {kept}.")
        print(say(words, place=place, kept=kept), flush=True)


def lab(folder: Path, options: list[str]) -> None:
    """Open JupyterLab on the first lesson. Its token and its loopback address stay as they are."""
    prepare(folder)
    if "--copy-only" in options:
        return
    from jupyterlab.labapp import LabApp

    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # This Python's kernel, not another's.
    settings = Path(__file__).with_name("lab_settings") / contents.subfolder()
    first = contents.subfolder() + next(iter(contents.notebooks()))
    server = {
        "websocket_max_message_size": contents.LARGEST_MESSAGE,
        "page_config_data": {"epikitWords": {key: say(words) for key, words in NOTICES.items()}},
    }
    defaults = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--ServerApp.tornado_settings={server!a}",
        f"--LabApp.default_url=/lab/tree/{first}",
        "--ServerApp.contents_manager_class=epikit.course.stills.StillsManager",
        f"--LabApp.extra_labextensions_path={Path(__file__).with_name('lab_extension')}",
        f"--LabApp.app_settings_dir={settings}",
        # Each of these would otherwise call out to the network.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # A container often has no other user.
        defaults.append("--allow-root")
    given = {option.partition("=")[0] for option in options}
    if "--notebook-dir" in given:  # It is another name for this one, and Jupyter refuses both.
        given.add("--ServerApp.root_dir")
    kept = [default for default in defaults if default.partition("=")[0] not in given]
    LabApp.launch_instance(argv=[*kept, *options])
