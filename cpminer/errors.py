"""Everything that cpminer raises, or warns of, on purpose."""

import importlib
from types import ModuleType


class MiningError(Exception):
    """The base of every error that cpminer raises on purpose."""


class DataError(MiningError, ValueError):
    """A file, table or list of records cannot be read or written."""


class TaskError(MiningError, ValueError):
    """A constraint or an option is invalid, or does not suit the data."""


class BackendError(MiningError):
    """A back end is unknown, or cannot run the task."""


class LimitError(MiningError):
    """One of `cpminer.limits` would be exceeded."""


class MissingExtraError(MiningError, ImportError):
    """An optional library is not installed."""


class IncompleteError(MiningError):
    """A timeout cut off an answer that cannot carry a `complete` mark. `found` is the number so far."""

    def __init__(self, message: str, found: int = 0) -> None:
        super().__init__(message)
        self.found = found


class MiningWarning(UserWarning):
    """The task runs, but may not say what was meant."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'this needs {module.partition(".")[0]}; install it, or cpminer\'s "{extra}" extra: '
            f'pip install ".[{extra}]" in the clone'
        ) from error
