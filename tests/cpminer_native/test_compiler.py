import os
import subprocess
import sys

KERNEL = """
from typing import NamedTuple
from cpminer_native.compiler import entry

class {name}(NamedTuple):
    number: int

@entry
def double(settings):
    return 2 * settings.number
"""


def test_a_cache_from_before_a_class_was_renamed_is_a_miss(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    for name in ("Before", "After"):
        (tmp_path / "doubling.py").write_text(KERNEL.format(name=name))
        command = [sys.executable, "-c", f"from doubling import *; print(double({name}(21)))"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.stdout == "42\n", done.stderr
        assert list((tmp_path / "cache").rglob("*.nbi"))
