"""A Numba pipeline that only lowers a kernel, and leaves the rest to the entry point that it ends up in.

Numba optimises and assembles each kernel together with all that it calls, and then does it again for each caller.
The calls here nest deeply, so that would take much of a cold start.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnly(JITCodeLibrary):
    """Code that is linked into its callers, and never loaded on its own."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Lowering(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        # The two hooks are private. If Numba drops them, compiling is only slower.
        if all(hasattr(JITCodeLibrary, hook) for hook in ("_optimize_final_module", "_finalize_final_module")):
            library = _LinkOnly(target.codegen(), "kernel")
        super().__init__(typing, target, library, *rest)
