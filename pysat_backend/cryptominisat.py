"""CryptoMiniSat, in a process of its own.

During each call pycryptosat takes over Ctrl-C, prints to standard output, and tells nobody. Hashing makes
thousands of calls a second, so in our process most presses would be lost. That one never gets the signal.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from array import array
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, Any, cast

from cpminer.errors import BackendError
from pysat_backend import cryptominisat_server
from pysat_backend.cnf import FALSE, TRUE
from pysat_backend.solvers import Solver


class _Server:
    """The process ends with its input, and so with us."""

    def __init__(self) -> None:
        command = [sys.executable, "-I", "-S", cryptominisat_server.__file__]
        options: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        if sys.platform == "win32":
            self._process = subprocess.Popen(command, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP, **options)
        else:
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # the child inherits it
            try:
                self._process = subprocess.Popen(command, **options)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._requests, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        _running.add(self)
        self.tell(list(map(str, sys.path)))

    @property
    def is_alive(self) -> bool:
        return self in _running and self._process.poll() is None

    def tell(self, request: object) -> None:
        with suppress(OSError):  # if it has died, the missing answer will show that
            self._requests.write(pickle.dumps(request))
            self._requests.flush()

    def ask(self, request: object) -> Any:
        self.tell(request)
        try:
            return pickle.load(self._answers)
        except (EOFError, pickle.UnpicklingError):
            raise BackendError(
                f"the process of CryptoMiniSat ended with status {self._process.wait()}; "
                "pycryptosat may be missing, or the formula may not fit in memory"
            ) from None

    def close(self) -> None:
        _running.discard(self)
        with suppress(OSError), self._process:
            self._process.kill()


_running: set[_Server] = set()  # which also keeps the collector from closing the pipes of a solver in a cycle
_idle: list[_Server] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_running.clear)


@atexit.register
def _close_all() -> None:
    for server in list(_running):
        server.close()


def _lease() -> _Server:
    with suppress(IndexError):
        while not (server := _idle.pop()).is_alive:
            _running.discard(server)
        return server
    return _Server()


class CryptoMiniSat(Solver):
    """What is added travels with the next call of `solve`."""

    model: bytes  # the value of each variable, after a call that returned True
    _server: _Server | None = None

    def __init__(self, options: Mapping[str, str] | None = None) -> None:
        self._options = {"sls": "0", **(options or {})}  # local search is a third of the time of a small formula
        self._clauses = array("i")
        self._xors: list[tuple[list[int], bool]] = []

    def __del__(self) -> None:
        if self._server is not None and not sys.is_finalizing() and self._server.is_alive:
            self._server.tell(None)
            _idle.append(self._server)

    def add_flat(self, literals: "array[int]") -> None:
        """Add clauses that each end in a 0."""
        self._clauses += literals

    def _add_clauses(self, clauses: list[Sequence[int]]) -> None:
        flatten(clauses, self._clauses)

    def add_xor(self, literals: Sequence[int], odd: bool) -> None:
        self._xors.append(over_variables(literals, odd))

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        self._server = self._server or _lease()
        request = self._options, self._clauses.tobytes(), self._xors, assumptions, conflicts
        satisfiable, self.model, seconds = self._server.ask(request)
        self._clauses, self._xors = array("i"), []
        self.seconds += seconds
        return satisfiable

    def literals(self, variables: int) -> list[int]:
        return [variable if self.model[variable] else -variable for variable in range(1, variables + 1)]


def flatten(clauses: list[Sequence[int]], literals: "array[int]") -> None:
    """Append the clauses, each with a 0 after it."""
    for clause in clauses:
        literals.extend((*clause, 0) if clause else (FALSE, 0))  # a 0 alone would be skipped


def over_variables(literals: Sequence[int], odd: bool) -> tuple[list[int], bool]:
    """The same XOR constraint over distinct, positive variables; there is always at least one."""
    variables: set[int] = set()
    for literal in literals:
        variables ^= {abs(literal)}
        odd ^= literal < 0
    return (sorted(variables), odd) if variables else ([TRUE], not odd)
