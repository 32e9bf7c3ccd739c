"""Where an input came from: what its messages start with, and a record of how it was read."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cpminer.errors import DataError, MiningWarning

_LONGEST_QUOTE = 60
_LONGEST_LIST = 12


@dataclass
class Origin:
    """`unit` is what the input's rows are called; `notes` is what `cpminer info` shows."""

    name: str
    unit: str = "line"
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def suffixes(self) -> list[str]:
        """The extensions of the name, in lower case."""
        return Path(self.name.lower()).suffixes

    def error(self, cause: str, line: int | None = None) -> DataError:
        """An error for the caller to raise."""
        return DataError(self._locate(cause, line))

    def warn(self, cause: str, line: int | None = None) -> None:
        """Tell the user of a guess that was made, or of something that was left out."""
        warnings.warn(self._locate(cause, line), MiningWarning, stacklevel=2)

    def _locate(self, cause: str, line: int | None) -> str:
        return f"{self.name}: {cause}" if line is None else f"{self.name}, {self.unit} {line}: {cause}"


def quoted(value: object) -> str:
    """A user's value for a message: short, and with its control characters spelled out."""
    text = str(value)
    text = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
    return '"' + "".join(char if char.isprintable() else repr(char)[1:-1] for char in text) + '"'


def listed(values: Sequence[object]) -> str:
    """Some of a user's values for a message."""
    shown = ", ".join(quoted(value)[1:-1] for value in values[:_LONGEST_LIST])
    return shown if len(values) <= _LONGEST_LIST else f"{shown} and {len(values) - _LONGEST_LIST:,} more"
