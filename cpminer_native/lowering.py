"""Numba's private hooks, each with a way to do without it.

Numba optimises and assembles each kernel together with all that it calls, and then does it again for each caller.
The calls here nest deeply, so that would take much of a cold start. So an inner kernel is only lowered, and the
rest is left to the entry point that it ends up in.
"""

from collections import Counter
from itertools import chain
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any

_IDLE_PASSES = {
    "WithLifting",
    "InlineClosureLikes",  # so a kernel has no inner functions or comprehensions
    "FindLiterallyCalls",
    "NopythonRewrites",  # fuses array expressions
    "IRLegalization",  # frees each variable after its last use
    "AnnotateTypes",
    "DumpParforDiagnostics",
}


def _hook(name: str) -> Any:
    try:
        return resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        return None


def _known(**options: bool) -> dict[str, Any]:
    return {name: value for name, value in options.items() if _hook(f"cpu:CPUTargetOptions.{name}")}


def _lean_compiler() -> Any:
    """Numba's compiler without the work that only reference counts and array expressions need, if that can be had."""
    compiler_class, lower_class = _hook("compiler:Compiler"), _hook("lowering:Lower")
    lowering_pass, register_pass = _hook("typed_passes:NativeLowering"), _hook("compiler_machinery:register_pass")
    assignment, must_use_alloca = _hook("ir:Assign"), _hook("analysis:must_use_alloca")
    replaced = {"lowering_class": lowering_pass, "_find_singly_assigned_variable": lower_class}
    has_hooks = all(hasattr(owner, name) for name, owner in replaced.items())
    if not (has_hooks and compiler_class and register_pass and assignment and must_use_alloca and "_nrt" in _OPTIONS):
        return compiler_class

    class Lower(lower_class):  # type: ignore[valid-type,misc]
        def _find_singly_assigned_variable(self) -> None:
            """Add those that only the first block sets. From a stack slot, each use would load a whole named tuple."""
            super()._find_singly_assigned_variable()
            targets = {
                at: [each.target.name for each in block.find_insts(assignment)] for at, block in self.blocks.items()
            }
            counts = Counter(chain(*targets.values()))
            constant = {name for name in targets[min(targets)] if counts[name] == 1}
            self._singly_assigned_vars |= constant - must_use_alloca(self.blocks)

    @register_pass(mutates_CFG=True, analysis_only=False)
    class Lowering(lowering_pass):  # type: ignore[valid-type,misc]
        _name, lowering_class = "cpminer_lowering", Lower

    class Lean(compiler_class):  # type: ignore[valid-type,misc]
        def define_pipelines(self) -> Any:
            [manager] = super().define_pipelines()
            kept = [(step, text) for step, text in manager.passes if step.__name__ not in _IDLE_PASSES]
            manager.passes = [(Lowering if step is lowering_pass else step, text) for step, text in kept]
            manager.finalize()
            return [manager]

    return Lean


def _link_only(compiler_class: Any) -> Any:
    """A compiler that only lowers a function; or the same one, if that cannot be done."""
    library_class = _hook("codegen:JITCodeLibrary")
    steps = ("_optimize_final_module", "_finalize_final_module")
    if not (compiler_class and _NO_WRAPPER and all(hasattr(library_class, step) for step in steps)):
        return compiler_class

    class LinkOnly(library_class):  # type: ignore[valid-type,misc]
        """Code that is linked into its callers, and never loaded on its own."""

        codegen = SimpleNamespace(set_env=lambda name, environment: None)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class Lowering(compiler_class):  # type: ignore[valid-type,misc]
        def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
            super().__init__(typing, target, LinkOnly(target.codegen(), "kernel"), *rest)

    return Lowering


def _pass_tuples_whole() -> None:
    """Make each of our named tuples one argument. Numba takes it apart at every call, into seven values for an array.

    Other packages' tuples stay as they are, since their cached code expects that.
    """
    manager, model_class = _hook("datamodel:default_manager"), _hook("datamodel.models:TupleModel")
    named_tuple = _hook("types:NamedTuple")
    if (usual := getattr(manager, "_handlers", {}).get(named_tuple)) is None or model_class is None:
        return

    class Whole(model_class):  # type: ignore[valid-type,misc]
        def get_argument_type(self) -> Any:
            return self.get_value_type()

        def as_argument(self, builder: Any, value: Any) -> Any:
            return value

        from_argument = as_argument

    def model(manager: Any, kind: Any) -> Any:
        return (Whole if kind.instance_class.__module__.startswith(f"{__package__}.") else usual)(manager, kind)

    manager.register(named_tuple, model)


def _pipeline(compiler_class: Any) -> dict[str, Any]:
    return {"pipeline_class": compiler_class} if compiler_class else {}


def can_cache(dispatcher: Any) -> bool:
    """Whether a `KernelCache` can stand in. Numba's public cache will not do: it would run outdated callees."""
    hooks = ("compiler:CompileResult._reduce", "compiler:CompileResult._rebuild", "serialize:dumps")
    return hasattr(dispatcher, "_cache") and all(map(_hook, hooks))


_OPTIONS: dict[str, Any] = {"error_model": "numpy", **_known(_nrt=False, no_cfunc_wrapper=True)}
_NO_WRAPPER = _known(no_cpython_wrapper=True)
_COMPILER = _lean_compiler()
ENTRY_OPTIONS: dict[str, Any] = {**_OPTIONS, **_pipeline(_COMPILER)}
INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, **_NO_WRAPPER, **_pipeline(_link_only(_COMPILER))}
_pass_tuples_whole()
