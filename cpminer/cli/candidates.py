"""What the shell offers as the value of a flag. Each list is imported only when the user asks for it."""

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Completer = Callable[[Any, Any, str], list[Any]]
Names = Callable[[], Iterable[str]]


def files(context: Any, parameter: Any, typed: str) -> list["CompletionItem"]:
    """Leave it to the shell to list files."""
    from click.shell_completion import CompletionItem

    return [CompletionItem(typed, type="file")]


def one_of(names: Names) -> Completer:
    """Complete a name."""
    return lambda context, parameter, typed: [name for name in names() if name.startswith(typed)]


def several_of(names: Names) -> Completer:
    """Complete the last name of a list with commas."""

    def complete(context: Any, parameter: Any, typed: str) -> list[str]:
        before, comma, last = typed.rpartition(",")
        return [before + comma + name for name in names() if name.startswith(last) and name not in before.split(",")]

    return complete


def of_metavar(metavar: str) -> Completer | None:
    """What a placeholder in the help implies: files for FILE.png, and the two words for all|solutions."""
    if metavar.startswith("FILE"):
        return files
    return one_of(lambda: metavar.split("|")) if re.fullmatch(r"[a-z]+(\|[a-z]+)+", metavar) else None


def backends() -> Iterable[str]:
    """Every back end and variant, those of other packages too."""
    from cpminer.backends.registry import backend_names, load_backend

    yield "auto"
    for name in backend_names():
        yield name
        yield from (f"{name}:{variant}" for variant in load_backend(name).variants)


def measures() -> Iterable[str]:
    from cpminer.model.measures import MEASURES

    return MEASURES


def weights() -> Iterable[str]:
    from cpminer.model.measures import WEIGHTS

    return WEIGHTS


def columns() -> Iterable[str]:
    from cpminer.writers.sheet import BREAKDOWNS

    return (*measures(), *BREAKDOWNS)


def rule_measures() -> Iterable[str]:
    from cpminer.association.measures import NAMES

    return NAMES


def sampling_methods() -> Iterable[str]:
    from cpminer.sampling.sampler import METHODS

    return METHODS


def input_formats() -> Iterable[str]:
    from cpminer.readers.options import FORMATS

    return FORMATS
