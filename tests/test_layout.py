"""Imports run one way, and the public names are the ones that are documented."""

import ast
from pathlib import Path

import pytest

import cpminer as cm

ROOT = Path(__file__).parents[1]
BASE = ("cpminer.errors", "cpminer._limits", "cpminer.model")
OURS = ("cpminer", "cpminer_native", "pysat_backend", "asp")


def imported(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield from (f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".") for alias in node.names)


@pytest.mark.parametrize(
    "folder, allowed",
    [
        ("cpminer/model", ()),
        ("cpminer/readers", ()),
        ("cpminer/backends", ()),
        ("cpminer/solving", ("cpminer.backends",)),
        ("cpminer/sampling", ("cpminer.backends", "cpminer.solving", "cpminer.mining", "cpminer.results")),
        *((backend, ("cpminer.backends",)) for backend in OURS[1:]),
    ],
)
def test_imports_run_one_way(folder, allowed):
    permitted = tuple(f"{name}." for name in (*BASE, *allowed, folder.replace("/", ".")))
    assert [name for name in imported(folder) if name.split(".")[0] in OURS and not name.startswith(permitted)] == []


def test_the_encodings_folder_holds_no_python():
    assert {path.suffix for path in (ROOT / "encodings").iterdir()} == {".lp"}


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in cm.__all__ if getattr(cm, name) is None or name not in manual] == []
