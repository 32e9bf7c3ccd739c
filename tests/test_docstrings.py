"""Every public name is in the API reference, with an example that runs."""

import doctest
import re
from importlib import import_module
from pathlib import Path

import pytest

import cpminer as cm

pytestmark = pytest.mark.quick
ROOT = Path(__file__).parents[1]
ADAPTERS = [f"cpminer.compat.{path.stem}" for path in sorted((ROOT / "cpminer/compat").glob("[!_]*.py"))]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, ["cpminer", "cpminer.plot", *ADAPTERS])
    for name in module.__all__
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"cm": cm}, name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


def test_the_reference_lists_every_public_name_once():
    page = (ROOT / "docs/api.md").read_text().replace("cpminer._limits.Limits", "cpminer.limits")
    assert sorted(re.findall(r"^::: (\S+)", page, re.MULTILINE)) == sorted(PUBLIC)
