"""Compiled kernels on disk. It is only ever a cache: any trouble with it is a miss.

An entry is one file, written whole or not at all. Its name is a digest of all that the machine code depends on,
and it starts with a checksum, which is verified before anything is unpickled.
"""

import hashlib
import os
import pickle
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from cpminer.errors import BackendError

_PACKAGE = Path(__file__).parent
_IN_PACKAGE = _PACKAGE / "__pycache__"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SECONDS_BEFORE_PRUNING = 30 * 24 * 3600  # another installation may share the folder
_IMPORT_OF_A_CONSTANT = re.compile(rb"^from (cpminer\.[\w.]+) import .*\b[A-Z_]{2,}\b", re.MULTILINE)
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")  # Numba's, that alter code

_this_thread = threading.local()
has_lost_code = threading.Event()


class NotCached(Exception):
    """A kernel would have to be compiled, within `without_compiling`."""


@contextmanager
def without_compiling() -> Iterator[None]:
    """Let this thread run only the kernels that are compiled already."""
    before, _this_thread.refuses = refuses_to_compile(), True
    try:
        yield
    finally:
        _this_thread.refuses = before


def refuses_to_compile() -> bool:
    """Whether this thread is within `without_compiling`."""
    return getattr(_this_thread, "refuses", False)


class KernelCache:
    """Stands in for Numba's cache of one function, which trusts its files and watches only that function's source."""

    cache_path = None  # for the dispatcher's statistics

    def __init__(self, function: Callable[..., Any], needs_runtime: bool) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._sources = _digest_of_sources(Path(function.__code__.co_filename).parent)
        self._needs_runtime = needs_runtime

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None if Numba is to compile it."""
        from numba.core.compiler import CompileResult

        if self._needs_runtime:  # it imports Numba's whole library and SciPy: half of a warm start
            context.refresh()
        for folder in _folders():
            with suppress(Exception):
                name = self._file_name(signature, context.codegen())
                content = (folder / name).read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == _checksum(name, payload):
                    return CompileResult._rebuild(context, *pickle.loads(payload))  # type: ignore[attr-defined]
        if refuses_to_compile():
            raise NotCached
        if _writable_folder():
            announce("compiling the native engine; later runs load it from a cache")
        else:
            announce("compiling the native engine, as every run will until NUMBA_CACHE_DIR names a writable folder")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep what Numba has compiled, if that can be done."""
        from numba.core.serialize import dumps

        if (folder := _writable_folder()) is None or compiled.library.has_dynamic_globals:
            return
        try:
            name, payload = self._file_name(signature, compiled.codegen), dumps(compiled._reduce())
            _write_whole(folder / name, _checksum(name, payload) + payload)
        except Exception as error:
            cause = getattr(error, "strerror", None) or repr(error)
            report_loss(f"the next run compiles again, since the cache in {folder} cannot be written: {cause}")
        else:
            self._prune(folder)

    def flush(self) -> None:
        """Numba calls this before it recompiles on request. An entry cannot be out of date, so all may stay."""

    def _file_name(self, signature: Any, codegen: Any) -> str:
        import llvmlite
        import numba

        versions = sys.implementation.cache_tag, getattr(sys, "abiflags", ""), np.__version__, llvmlite.__version__
        settings = [repr(getattr(numba.config, name, None)) for name in _SETTINGS]
        target = numba.__version__, *versions, codegen.magic_tuple(), settings, self._needs_runtime
        key = repr((target, list(map(_spelled, signature))))
        return f"{self._name}.{self._sources}.{_short_digest(key.encode())}.kernel"

    def _prune(self, folder: Path) -> None:
        with suppress(OSError):
            for entry in folder.glob(f"{self._name}.*"):
                if self._sources not in entry.name and time.time() - entry.stat().st_mtime > _SECONDS_BEFORE_PRUNING:
                    entry.unlink()


@cache
def announce(message: str) -> None:
    """Explain a wait, once."""
    with suppress(OSError):
        over_progress_line = "\r\x1b[K" if sys.stderr and sys.stderr.isatty() else ""
        print(f"{over_progress_line}cpminer: {message}", file=sys.stderr)


def report_loss(message: str) -> None:
    """Say that compiled code is not kept."""
    has_lost_code.set()
    announce(message)


def _spelled(kind: Any) -> object:
    """A type of Numba's in full. Its own name leaves out the module of a named tuple, which selects its kernels."""
    if not hasattr(kind, "types"):
        return str(kind)
    owner = getattr(kind, "instance_class", tuple)
    return owner.__module__, owner.__qualname__, getattr(kind, "fields", ()), list(map(_spelled, kind.types))


def _checksum(name: str, payload: bytes) -> bytes:
    """It covers the name too, so an entry does not pass for another."""
    return hashlib.sha256(name.encode() + payload).digest()


def _short_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


@cache
def _digest_of_sources(folder: Path) -> str:
    """Of what a kernel in `folder` is made from: its engine, the shared modules, and the constants they import."""
    engine = _PACKAGE.joinpath(*folder.relative_to(_PACKAGE).parts[:1]) if folder.is_relative_to(_PACKAGE) else folder
    own = engine.glob("*.py") if engine == _PACKAGE else engine.rglob("*.py")
    shared = [*(_PACKAGE / "state").glob("*.py"), _PACKAGE / "compiler.py", _PACKAGE / "lowering.py"]
    text = b"\n".join(source.read_bytes() for source in [*sorted(own), *sorted(shared)])
    modules = sorted({module.decode().replace(".", "/") for module in _IMPORT_OF_A_CONSTANT.findall(text)})
    return _short_digest(b"\n".join([text, *((_PACKAGE.parent / f"{module}.py").read_bytes() for module in modules)]))


def _folders() -> Iterator[Path]:
    """Where entries may be, in order. The first writable folder is the last, since nothing is saved beyond it."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = [_IN_PACKAGE, platformdirs.user_cache_path("cpminer", appauthor=False)]
    for folder in [Path(chosen) / "cpminer", *usual] if chosen else usual:
        yield folder
        if _is_writable(folder):
            return


def _writable_folder() -> Path | None:
    return next(filter(_is_writable, _folders()), None)


def required_folder() -> Path:
    """Where new entries go, for those who compile only for the sake of later runs."""
    if folder := _writable_folder():
        return folder
    tried = ", ".join(map(str, _folders()))
    raise BackendError(f"no cache folder can be written ({tried}); set NUMBA_CACHE_DIR to one that can")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _write_whole(path: Path, content: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(6).hex()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
