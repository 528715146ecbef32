"""Imports point one way only."""

import re
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "epikit"
LAYERS = [
    "errors",
    "display",
    "data",
    "models",
    "inference",
    "plots",
    "explorers",
    "exercises",
    "course",
]


def test_no_layer_imports_one_above_it():
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not layer.startswith("__"):
            used = re.findall(r"from epikit(?:\.| import )(\w+)", path.read_text("utf-8"))
            assert set(used) <= set(LAYERS[: LAYERS.index(layer) + 1]), path
