"""Finds back ends by name, and imports each when it is first used."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

from cpminer.backends.interface import Backend
from cpminer.errors import BackendError
from cpminer.model.conditions import Custom
from cpminer.model.problem import Problem

GROUP = "cpminer.backends"
BUILT_IN = {
    "native": "cpminer_native.backend:NativeBackend",
    "sat": "pysat_backend.backend:SatBackend",
    "asp": "asp.backend:AspBackend",
}


def backend_names() -> list[str]:
    """Ours, then those that other packages add through entry points."""
    return list(dict.fromkeys([*BUILT_IN, *sorted(entry_points(group=GROUP).names)]))


@cache
def load_backend(name: str) -> Backend:
    """The back end of this name."""
    found = [EntryPoint(name, BUILT_IN[name], GROUP)] if name in BUILT_IN else entry_points(group=GROUP, name=name)
    for entry_point in found:
        return entry_point.load()()
    raise BackendError(f"unknown back end {name!r}; choose from auto, {', '.join(backend_names())}")


def select_backend(choice: str, problem: Problem) -> tuple[Backend, str | None]:
    """The back end and variant that a user's "name:variant" means for this problem."""
    if not isinstance(choice, str):
        raise BackendError(f'backend must be a name such as "sat" or "native:ppdc", not {choice!r}')
    needs = {custom.backend: custom for custom in problem.all(Custom)}
    if len(needs) > 1:
        clash = " and ".join(f"{custom.description} ({name})" for name, custom in needs.items())
        raise BackendError(f"no single back end runs a task with {clash}")
    name, _, variant = (next(iter(needs), "native") if choice == "auto" else choice).partition(":")
    backend = load_backend(name)
    for needed, custom in needs.items():
        if needed != name:
            raise BackendError(f'a task with {custom.description} needs backend="{needed}", not "{name}"')
    return backend, variant or None
