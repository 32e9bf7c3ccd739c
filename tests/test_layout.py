"""Imports run one way, as the architecture page says, and the public names are the ones that are documented."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import cpminer as cm

pytestmark = pytest.mark.quick
ROOT = Path(__file__).parents[1]
OURS = ("cpminer", "cpminer_native", "pysat_backend", "asp")
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in OURS
    for path in (ROOT / package).rglob("*.py")
}


@cache
def imports(module):
    """Our modules that it imports anywhere: late, and for types only, too."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names if alias.name != "__version__")
            found |= {name if name in FILES else node.module for name in names}
    return found & set(FILES) - {module}


def layer_of(module):
    return "/".join(module.split(".")[: 2 if module.startswith("cpminer.") else 1])


def documented_layers():
    """Each row of the table of layers, with the layers that it may import."""
    page = (ROOT / "docs/architecture.md").read_text().partition("## Layers")[2].partition("\n## ")[0]
    rows = [line.split("|") for line in page.splitlines() if line.startswith("| `")]
    return {
        layer.removesuffix(".py").removesuffix("/__init__"): set(re.findall("`(.*?)`", row[3]))
        for row in rows
        for layer in re.findall("`(.*?)`", row[1])
    }


def test_no_module_is_in_a_circle():
    assert len(list(TopologicalSorter({module: imports(module) for module in FILES}).static_order())) == len(FILES)


def test_the_architecture_page_has_every_layer():
    assert set(documented_layers()) == set(map(layer_of, FILES))


def test_a_layer_imports_only_those_that_the_page_allows_and_has_above_it():
    above = []
    for layer, allowed in documented_layers().items():
        allowed = {name if name in OURS else f"cpminer/{name}" for name in allowed}
        allowed |= {"cpminer/errors", "cpminer/_limits"} & set(above)
        used = {layer_of(other) for module in FILES if layer_of(module) == layer for other in imports(module)}
        assert used - {layer} <= allowed <= set(above), layer
        above.append(layer)


def test_the_encodings_folder_holds_no_python():
    assert {path.suffix for path in (ROOT / "encodings").iterdir()} == {".lp"}


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md") if page.stem != "api")
    assert [name for name in cm.__all__ if getattr(cm, name) is None or name not in manual] == []
