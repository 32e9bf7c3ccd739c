"""The file to which rows are added as they come, and from which an experiment resumes."""

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path

from cpminer.comparison.rows import Row, long_numbers
from cpminer.errors import DataError, MiningWarning
from cpminer.writers.atomic import check_writable

_OPENING = b'{"backend": '
_NEEDED = {"task", "contestant", "repeat", "status", "solve_seconds", "fingerprint"}
_ADVICE = "save to another file, or remove this one"


class Journal:
    """JSON lines. Whole lines are never changed or removed, and a file of anything else is never touched."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (".jsonl", ".ndjson"):
            raise DataError(f"runs are saved as JSON lines, to a file whose name ends in .jsonl, not to {path!r}")
        check_writable(path)
        self._path = Path(path).expanduser()
        self._rows: dict[tuple[str, str, int], Row] = {}
        self._cut_at: int | None = None
        self._lacks_newline = False
        if self._path.is_file():
            self._read(self._path.read_bytes())

    def _read(self, content: bytes) -> None:
        lines = content.split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                with long_numbers():
                    row = json.loads(line)
            except ValueError:
                row = None
            if isinstance(row, dict) and row.keys() >= _NEEDED:
                self._lacks_newline = number == len(lines)
                if row["status"] != "interrupt":
                    self._rows.setdefault(_key(row), row)
            elif row is None and number == len(lines) and line and _OPENING.startswith(line[: len(_OPENING)]):
                self._cut_at = len(content) - len(line)  # a row that was being written
            elif line.strip():
                raise DataError(f"{self._path}, line {number}: not a saved run of a comparison; {_ADVICE}")

    def check(self, settings: Row, fingerprints: Mapping[str, str], environment: Row) -> None:
        """Refuse to resume with other settings, or with another task under a saved name."""
        for row in self._rows.values():
            for name, value in settings.items():
                if row.get(name) != value:
                    raise DataError(f"{self._path} holds runs with {name} {row.get(name)}, not {value}; {_ADVICE}")
            if fingerprints.get(row["task"], row["fingerprint"]) != row["fingerprint"]:
                raise DataError(
                    f"{self._path} holds runs of {row['task']!r} with other data, constraints or weights; {_ADVICE}"
                )
        for name, value in environment.items():
            for other in {row.get(name) for row in self._rows.values()} - {value}:
                message = f"{self._path} holds runs with {name} {other}; the new ones have {value}"
                warnings.warn(message, MiningWarning, stacklevel=4)

    def saved(self, names: Row) -> Row | None:
        """The row of this run, if it has been made."""
        return self._rows.get(_key(names))

    def add(self, row: Row) -> None:
        """Put a row on the disk."""
        with long_numbers():
            line = "\n" * self._lacks_newline + json.dumps(row) + "\n"
        try:
            with self._path.open("ab") as file:
                if self._cut_at is not None:
                    file.truncate(self._cut_at)
                file.write(line.encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise DataError(f"cannot write {self._path}: {error.strerror or error}") from None
        self._cut_at, self._lacks_newline = None, False


def _key(row: Row) -> tuple[str, str, int]:
    return row["task"], row["contestant"], row["repeat"]
