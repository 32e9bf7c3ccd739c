"""Times this checkout against the release, which it takes from git. Both run in a new process, in the same way."""

import atexit
import pickle
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import cloudpickle
from harness import Result

RELEASE = "90bf395"
ROOT = Path(__file__).resolve().parents[1]
_CHILD = """
import pickle, sys
from harness import measure
work, warm_up, options = pickle.load(sys.stdin.buffer)
pickle.dump(tuple(measure(work, warm_up, **options)), sys.stdout.buffer)
"""


@cache
def released_root():
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive, check=True)
    return folder.name


def measure_in(root, work, warm_up, **options):
    """As `harness.measure`, with the package in `root`. The functions must build their own tasks."""
    paths = f"import sys; sys.path[:0] = {[str(root), str(ROOT / 'benchmarks')]!r}"
    request = cloudpickle.dumps((work, warm_up, options))
    done = subprocess.run([sys.executable, "-c", paths + _CHILD], input=request, check=True, stdout=subprocess.PIPE)
    return Result(*pickle.loads(done.stdout))


def then_and_now(work, warm_up, **options):
    """The results of the release and of this checkout."""
    return tuple(measure_in(root, work, warm_up, **options) for root in (released_root(), ROOT))
