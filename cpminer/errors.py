"""Everything that cpminer raises, or warns of, on purpose."""

import importlib
from types import ModuleType


class MiningError(Exception):
    """The base of every error that cpminer raises on purpose.

    Examples:
        >>> try:
        ...     cm.MinSupport(-1)
        ... except cm.MiningError as error:
        ...     print(type(error).__name__)
        TaskError
    """


class DataError(MiningError, ValueError):
    """A file, table or list of records cannot be read or written.

    Examples:
        >>> cm.Transactions(["ab", "b"], labels=["yes"])
        Traceback (most recent call last):
        cpminer.errors.DataError: there are 1 labels for 2 records
    """


class TaskError(MiningError, ValueError):
    """A constraint or an option is invalid, or does not suit the data.

    Examples:
        >>> cm.MaxSize(-1)
        Traceback (most recent call last):
        cpminer.errors.TaskError: MaxSize must be a whole number of at least 0, not -1
    """


class BackendError(MiningError):
    """A back end is unknown, or cannot run the task.

    Examples:
        >>> cm.mine(cm.Task(cm.Transactions(["ab"])), backend="native:ppic")
        Traceback (most recent call last):
        cpminer.errors.BackendError: native:ppic does not mine itemsets; plain native picks one that does
    """


class LimitError(MiningError):
    """One of `cpminer.limits` would be exceeded.

    Examples:
        >>> try:
        ...     cm.Task(cm.Sequences(["ab"]), cm.Regex("a" * 20_000))
        ... except cm.LimitError:
        ...     print("too long")
        too long
    """


class MissingExtraError(MiningError, ImportError):
    """An optional library is not installed.

    Examples:
        >>> patterns = cm.mine(cm.Task(cm.Transactions(["ab"])))
        >>> try:
        ...     table = patterns.to_polars()
        ... except cm.MissingExtraError:
        ...     table = list(patterns)
        >>> len(table)
        3
    """


class IncompleteError(MiningError):
    """A timeout cut off an answer that cannot carry a `complete` mark. `found` is the number so far.

    Examples:
        >>> try:
        ...     cm.count(cm.Task(cm.Transactions([range(70)])), backend="asp", timeout=0)
        ... except cm.IncompleteError as error:
        ...     print(error.found < 2**70 - 1)
        True
    """

    def __init__(self, message: str, found: int = 0) -> None:
        super().__init__(message)
        self.found = found


class MiningWarning(UserWarning):
    """The task runs, but may not say what was meant.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     patterns = cm.mine(cm.Task(cm.Transactions(["ab"]), cm.Contains("z")))
        >>> caught[0].category.__name__
        'MiningWarning'
    """


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'this needs {module.partition(".")[0]}; install it, or cpminer\'s "{extra}" extra: '
            f'pip install ".[{extra}]" in the clone'
        ) from error
