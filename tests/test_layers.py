"""Imports point one way, no module uses another's private names, and messages can be translated."""

import ast
import graphlib
import pickle
from pathlib import Path
from string import Formatter

import pytest

import epikit as ek

ROOT = Path(__file__).parents[1]
LAYERS = [
    "files",
    "language",
    "passages",
    "errors",
    "wording",
    "display",
    "data",
    "models",
    "inference",
    "plots",
]
LAYERS += ["explorers", "exercises", "course"]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in (ROOT / "epikit").rglob("*.py")
}


def imports(tree, known=MODULES):
    """All of them: one inside a function, or under TYPE_CHECKING, counts like any other."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Imports are absolute."
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in known else node.module for name in names}
    return found & known.keys()


def check_for_circles(modules):
    graphlib.TopologicalSorter({n: imports(t, modules) for n, t in modules.items()}).prepare()


def foreign_private_names(tree):
    """Private names that a module imports or reads, and does not itself define."""
    own, used = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            own.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            own.add(node.id)
        elif isinstance(node, ast.Attribute):
            mine = isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self"
            (own if mine else used).add(node.attr)
        elif isinstance(node, ast.ImportFrom):
            used |= {alias.name for alias in node.names}
    return {name for name in used - own if name.startswith("_") and not name.endswith("_")}


def calls(name, tree):
    nodes = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [node for node in nodes if getattr(node.func, "id", "") == name]


def test_no_layer_imports_one_above_it():
    for name, tree in MODULES.items():
        if name not in ("epikit", "epikit.__main__"):
            below = LAYERS[: LAYERS.index(name.split(".")[1]) + 1]
            assert {each.partition(".")[2].split(".")[0] for each in imports(tree)} <= {*below}, (
                name
            )


def test_the_explorers_frame_knows_no_lesson_and_no_epidemiology():
    above = ("epikit.explorers.lessons", "epikit.explorers.outbreak", "epikit.inference")
    for name, tree in MODULES.items():
        if name.startswith("epikit.explorers.frame"):
            assert not [each for each in imports(tree) if each.startswith(above)], name


def test_there_is_no_circle():
    check_for_circles(MODULES)
    hidden = {"a": ast.parse("import b"), "b": ast.parse("def f():\n    from a import g")}
    with pytest.raises(graphlib.CycleError):
        check_for_circles(hidden)


def test_no_module_uses_anothers_private_names():
    assert {n: found for n, tree in MODULES.items() if (found := foreign_private_names(tree))} == {}
    assert foreign_private_names(ast.parse("from a import _b\nfit._c")) == {"_b", "_c"}


def test_cautions_are_worded_in_one_place_and_decided_in_no_explorer():
    for name, tree in MODULES.items():
        own = ("errors", "wording", "inference.cautions.rt", "data.reader.request")
        if name.removeprefix("epikit.") not in own:
            assert not calls("Caution", tree), name
        if name.startswith(("epikit.explorers", "epikit.plots")):
            assert "epikit.wording" not in imports(tree), name


def test_errors_are_whole_sentences_with_named_blanks():
    for name, tree in MODULES.items():
        for call in calls("EpikitError", tree):
            for text in call.args[:2]:
                assert not isinstance(text, ast.JoinedStr | ast.BinOp), (name, call.lineno)
                if isinstance(text, ast.Constant) and text.value:
                    assert text.value.endswith((".", "?", "}")), (name, call.lineno)
                    blanks = {field for _, field, _, _ in Formatter().parse(text.value) if field}
                    given = {keyword.arg for keyword in call.keywords}
                    quoted = any(mark in "".join(blanks) for mark in "'\"")  # a dict as an example
                    assert blanks <= given or (quoted and not given), (name, call.lineno)


def test_an_error_keeps_its_cause_its_advice_and_its_choices_apart():
    with pytest.raises(ek.EpikitError) as raised:
        ek.fit_growth([1, 2, 3], "gompers")
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert error.cause == "Unknown model 'gompers'."
        assert error.advice == "Did you mean 'gompertz'?"
        assert "richards" in error.choices
        assert str(error).startswith(f"{error.cause} {error.advice} The choices are: exponential")


def test_braces_in_a_users_text_stay_text():
    assert str(ek.EpikitError("{no blank}")) == "{no blank}"
    with pytest.raises(ek.EpikitError, match=r"Unknown model '\{value\}'"):
        ek.fit_growth([1, 2, 3], "{value}")
