"""The cache under real faults, and Numba without its private hooks. Each run is a process of its own."""

import ctypes
import os
import subprocess
import sys

import pytest

KERNELS = """
from typing import NamedTuple
from callee import scaled
from cpminer_native.compiler import entry

class {name}(NamedTuple):
    number: int

@entry
def scale(settings):
    return scaled(settings.number)

def answer():
    return scale({name}(21))
"""
CALLEE = """
from cpminer_native.compiler import kernel

@kernel
def scaled(number):
    return {factor} * number
"""
COMPILING = "compiling the native engine; later runs load it from a cache"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="sets limits and capabilities")


class Project:
    def __init__(self, folder):
        self.folder, self.cache = folder / "sources", folder / "cache"
        self.folder.mkdir()
        self.write()

    def write(self, name="Settings", factor=2):
        (self.folder / "kernels.py").write_text(KERNELS.format(name=name))
        (self.folder / "callee.py").write_text(CALLEE.format(factor=factor))

    def run(self, before="", script="import kernels; print(kernels.answer())", always="1", **options):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.cache), "PYTHONDONTWRITEBYTECODE": "1"}
        environment["CPMINER_ALWAYS_COMPILE"] = always
        command = [sys.executable, "-c", f"{before}\n{script}"]
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr

    @property
    def entries(self):
        return [path for path in self.cache.rglob("*") if path.is_file()]


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_a_damaged_entry_is_a_miss_and_is_replaced(project):
    assert project.run() == ("42", f"cpminer: {COMPILING}\n")
    [entry] = project.entries
    whole = entry.read_bytes()
    third = len(whole) // 3
    for damaged in (b"", whole[:third], whole[:third] + bytes(third) + whole[2 * third :]):
        entry.write_bytes(damaged)
        assert project.run() == ("42", f"cpminer: {COMPILING}\n")
    assert project.run() == ("42", "")


def test_only_many_small_calls_are_worth_compiling(project):
    assert project.run(always="0") == ("42", "")
    assert project.entries == []
    script = """
import kernels
from cpminer_native import tiers

tiers.allowance.reads = 50
print({kernels.answer() for _ in range(100)})
"""
    assert project.run(script=script, always="0") == ("{42}", f"cpminer: {COMPILING}\n")
    assert len(project.entries) == 1


def test_a_renamed_class_and_a_changed_callee_are_misses(project):
    project.run()
    [old] = project.entries
    project.write(name="Renamed", factor=3)
    assert project.run()[0] == "63"
    [new] = set(project.entries) - {old}
    new.write_bytes(old.read_bytes())
    assert project.run() == ("63", f"cpminer: {COMPILING}\n")


@on_linux
def test_a_failed_save_fails_no_run_and_leaves_no_old_kernel_in_use(project):
    project.run()
    before = project.entries
    project.write(factor=3)
    answer, said = project.run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))")
    assert answer == "63"
    assert "the next run compiles again" in said
    assert project.entries == before
    assert project.run()[0] == "63"


def bound_by_permissions():
    """Root too: drop CAP_DAC_OVERRIDE from what the next program may have."""
    ctypes.CDLL(None).prctl(24, 1)


@on_linux
def test_a_read_only_cache_is_used_and_none_is_promised(project, monkeypatch):
    project.run()
    folder = project.entries[0].parent
    folder.chmod(0o555)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    # The package's own folder is writable here, so an entry in its place stands for a read-only installation.
    elsewhere = f"import cpminer_native.cache as c; c._IN_PACKAGE = c.Path({str(folder)!r})"
    assert project.run(elsewhere, preexec_fn=bound_by_permissions) == ("42", "")
    project.write(factor=3)
    answer, said = project.run(elsewhere, preexec_fn=bound_by_permissions)
    assert answer == "63"
    assert "as every run will" in said
    assert "later runs" not in said


def test_a_users_jitclass_works_after_a_native_run(project):
    script = """
import kernels, numba
from numba.experimental import jitclass

@jitclass([("total", numba.int64)])
class Tally:
    def __init__(self, total):
        self.total = total

print(Tally(kernels.answer()).total)
"""
    assert project.run(script=script)[0] == "42"


@pytest.mark.parametrize(
    "removal, is_cached",
    [
        ("from numba.core.compiler import CompileResult as C; del C._reduce", False),
        ("import numba.core.codegen as c; c.JITCodeLibrary = object", True),
        ("import numba.core.lowering as c; c.Lower = object", True),
        ("import numba.core.datamodel as c; c.default_manager = None", True),
        ("import numba.core.cpu as c; c.CPUTargetOptions = object", True),
    ],
)
def test_numba_without_a_private_hook(project, removal, is_cached):
    # Numba needs its own hooks, so they are hidden only while ours are looked up.
    before = f"""
from numba.core import codegen, cpu, datamodel, lowering
modules = {{module: dict(vars(module)) for module in (codegen, cpu, datamodel, lowering)}}
{removal}
import cpminer_native.lowering
for module, names in modules.items():
    vars(module).update(names)
"""
    project.run(before)
    answer, said = project.run(before)
    assert answer == "42"
    assert said == "" if is_cached else "every run compiles" in said


def test_only_our_own_named_tuples_are_passed_whole(project):
    script = """
import collections, numba, numpy
from numba.core.datamodel import default_manager
from cpminer_native.itemsets.tree import Lists
arrays = numpy.zeros(1, "u4"), numpy.zeros(1, "u8")
for value in Lists(*arrays), collections.namedtuple("Lists", Lists._fields)(*arrays):
    print(isinstance(default_manager[numba.typeof(value)].get_argument_type(), tuple))
"""
    assert project.run(script=script)[0].split() == ["False", "True"]


def test_without_numba_the_engines_run_interpreted_and_say_so(project):
    script = """
import cpminer as cm
records = ["abcab", "bca", "acb", "cc"]
for kind in (cm.Transactions, cm.Sequences):
    for more in ([], [cm.Closed()]):
        task = cm.Task(kind(records), *more)
        print(cm.mine(task).sorted() == cm.mine(task, "asp").sorted())
"""
    answers, said = project.run("import sys; sys.modules['numba'] = None", script)
    assert answers.split() == ["True"] * 4
    assert said.count("Warning:") == 1
    assert "without Numba" in said
