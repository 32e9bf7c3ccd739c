"""The public names, arguments and flags. Run it with a release on the path to freeze them: `python FILE > x.json`."""

import inspect
import json
from importlib import import_module

from cpminer.cli.main import cli

MODULES = ["cpminer", "cpminer.plot", "cpminer.compat.mlxtend", "cpminer.compat.sklearn", "cpminer.backends.interface"]
RETURNED = ["cpminer.mining.Stream", "cpminer.comparison.BackendRun", "cpminer.comparison.Difference"]


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)] for each in parameters
    ]


def _is_ours(value):
    return getattr(value, "__module__", "").startswith("cpminer")


def names():
    """Each public function, class and member, with its parameters if it can be called."""
    found = {}
    for module in map(import_module, MODULES):
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        found |= {f"{module.__name__}.{name}": getattr(module, name) for name in getattr(module, "__all__", own)}
    found |= {path: getattr(import_module(path.rpartition(".")[0]), path.rpartition(".")[2]) for path in RETURNED}
    for path, value in list(found.items()):
        for base in filter(_is_ours, getattr(value, "__mro__", ())):
            members = {*vars(base), *vars(base).get("__annotations__", ())}
            found |= {f"{path}.{name}": getattr(value, name, None) for name in members}
    return {
        path: _parameters(value) if inspect.isroutine(value) or inspect.isclass(value) else None
        for path, value in sorted(found.items())
        if "._" not in path
    }


def flags():
    """Each spelling of each flag and argument: whether it is a switch, whether it repeats, and its choices."""
    return {
        f"{name} {spelling}": [
            bool(getattr(each, "is_flag", False)),
            bool(each.multiple),
            list(getattr(each.type, "choices", ())),
        ]
        for name, command in cli.commands.items()
        for place, each in enumerate(command.params)
        for spelling in ([*each.opts, *each.secondary_opts] if each.param_type_name == "option" else [f"#{place}"])
    }


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in (names() | flags()).items())
    print("{\n" + ",\n".join(lines) + "\n}")
