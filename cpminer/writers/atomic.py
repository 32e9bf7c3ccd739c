"""Writes files whole or not at all."""

import errno
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from cpminer.errors import DataError
from cpminer.writers.text import printable

_MOST_LINKS = 40
_WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


@dataclass
class Guarded(os.PathLike[str]):
    """A path whose file stays as it is if the new content turns out partial. That then goes to `diverted_to`."""

    path: str
    is_partial: Callable[[], bool]
    diverted_to: Path | None = None

    def __fspath__(self) -> str:
        return self.path

    def place_for_content(self, target: Path) -> Path:
        """Where the finished content goes. `target` is the path with its links followed."""
        if self.is_partial() and target.exists() and target.stat().st_size:
            stem, dot, suffixes = target.name.partition(".")
            self.diverted_to = target.with_name(f"{stem}.partial{dot}{suffixes}")
        return self.diverted_to or target


@contextmanager
def replacing(path: str | os.PathLike[str], mode: str = "w") -> Iterator[IO[Any]]:
    """Open a file, as UTF-8 text ("w") or bytes ("wb"), that takes the place of `path` if the block succeeds.

    A link is followed, and an existing file keeps its permissions. Pipes and devices are written directly.
    """
    with _reported(path):
        target = _follow(Path(path).expanduser())
        draft = _draft_for(target)
        file = _open(draft or target, mode, is_new=draft is not None)
    try:
        if draft and target.exists():
            with suppress(OSError):  # some file systems have no permissions
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
        with _reported(path, only=_WRITE_FAILURES), file:
            yield file
        if draft:
            with _reported(path):
                draft.replace(path.place_for_content(target) if isinstance(path, Guarded) else target)
    finally:
        if draft:
            draft.unlink(missing_ok=True)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now what `replacing` would raise later, and change nothing."""
    with _reported(path):
        if draft := _draft_for(_follow(Path(path).expanduser())):
            draft.touch(exist_ok=False)
            draft.unlink()


@contextmanager
def _reported(path: str | os.PathLike[str], only: tuple[int, ...] | None = None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if only is not None and error.errno not in only:
            raise
        cause = "its folder does not exist" if error.errno == errno.ENOENT else (error.strerror or str(error)).lower()
        raise DataError(f"cannot write {printable(os.fspath(path))}: {cause}") from None


def _follow(path: Path) -> Path:
    """The end of a chain of links. One to an open descriptor ends it: that may be a shell's `>> log`."""
    for _ in range(_MOST_LINKS):
        if _is_descriptor(path) or not path.is_symlink():
            return path.absolute()
        path = path.parent / path.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


def _is_descriptor(path: Path) -> bool:
    return path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd")


def _draft_for(target: Path) -> Path | None:
    """A free name beside the target, or None if the target cannot be replaced and must be written in place."""
    if _is_descriptor(target):
        return None
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    if target.exists():
        if not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        if not target.is_file():
            return None
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")


def _open(path: Path, mode: str, is_new: bool) -> IO[Any]:
    options: dict[str, Any] = {} if "b" in mode else {"encoding": "utf-8", "newline": "\n"}
    if _is_descriptor(path):
        return os.fdopen(os.dup(int(path.name)), mode, **options)
    return path.open(mode.replace("w", "x") if is_new else mode, **options)
