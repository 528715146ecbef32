"""Opening a saved notebook in JupyterLab, so that it shows its pictures and her answers.

A widget lives in its kernel, and a saved notebook holds only its address. JupyterLab would show an
error for that, in place of the still picture that is saved beside it.
"""

from pathlib import Path
from typing import Any

from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager

from epikit.course.reopening import show_answers
from epikit.display import WIDGET, picture_html


def use_stills(notebook: dict[str, Any]) -> None:
    """Drop the addresses of widgets that were not saved, and give pictures their alt text."""
    saved = notebook["metadata"].get("widgets", {})
    kept = saved.get("application/vnd.jupyter.widget-state+json", {}).get("state", {})
    for output in (output for cell in notebook["cells"] for output in cell.get("outputs", [])):
        data = output.get("data", {})
        if data.get(WIDGET, {}).get("model_id") not in kept and len(data) > 1:
            data.pop(WIDGET, None)
        # JupyterLab takes alt text only from HTML. Words such as "<Figure …>" describe nothing.
        if "image/png" in data and not data.get("text/plain", "<").startswith("<"):
            data.setdefault("text/html", picture_html(data["image/png"], data["text/plain"]))


class StillsManager(AsyncLargeFileManager):
    """Jupyter's own reader of files, with those two added. The file itself is not touched."""

    async def get(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        model = await super().get(*arguments, **options)
        if model["type"] == "notebook" and model["content"]:
            use_stills(model["content"])
            show_answers(model["content"], Path(self.root_dir, model["path"]))
        return model
