"""Takes a path or an open file; leaves its bytes, decompressed and within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

from cpminer._limits import limits
from cpminer.readers.origin import Origin

ZIP_MARK = b"PK\x03\x04"

_PARQUET_MARK = b"PAR1"
_CHUNK = 1 << 20
_HELD_IN_MEMORY = 256 << 20  # more waits on disk until it is known to be within the limit
_DEEPEST_NESTING = 3
_COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "is an xls or password-protected workbook; save it as xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "is compressed with zstd; decompress it first",
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError)


def is_file(source: object) -> bool:
    """Whether this is a path or an open file, and not a table in memory."""
    return isinstance(source, str | os.PathLike) or callable(getattr(type(source), "read", None)) or _wraps_file(source)


def _wraps_file(source: object) -> bool:
    return isinstance(getattr(source, "file", None), io.IOBase)


def is_parquet(content: bytes) -> bool:
    """Whether the content has the mark of Parquet, and is not text that happens to start with it."""
    return content.startswith(_PARQUET_MARK) and b"\0" in content


def origin_of(source: Any) -> Origin:
    """What to call the file in messages."""
    if isinstance(source, str | os.PathLike):
        return Origin("standard input" if source == "-" else os.fsdecode(source))
    name = getattr(source, "name", None)
    return Origin(name if isinstance(name, str) and name else "the open file")


def load(source: Any, origin: Origin) -> bytes:
    """The content. That of a file open in text mode comes as UTF-8, which is noted as its encoding."""
    try:
        with ExitStack() as stack:
            content = _drain(_open(source, origin, stack), origin)
        for _ in range(_DEEPEST_NESTING):
            if (inner := _unpacked(content, origin)) is None:
                break
            with inner:
                content = _drain(inner, origin)
        return content
    except UnicodeError as error:
        raise origin.error(f"cannot be decoded as it was opened ({error}); open it in binary mode") from None
    except OSError as error:
        raise origin.error(f"cannot be read: {error.strerror or error}") from None
    except _DAMAGE as error:
        raise origin.error(f"cannot be read; it may be damaged or cut short: {error}") from None


def check_size(size: int, origin: Origin) -> None:
    """Refuse an input that holds this many bytes once it is decompressed."""
    limits.check("input_bytes", size, f"{origin.name}: the decompressed size in bytes")


def _open(source: Any, origin: Origin, stack: ExitStack) -> Any:
    if not isinstance(source, str | os.PathLike):
        return source
    if source == "-":
        if sys.stdin is None:
            raise origin.error("is closed")
        return getattr(sys.stdin, "buffer", sys.stdin)
    if re.match(r"[a-zA-Z][a-zA-Z0-9+]+://", origin.name):
        raise origin.error("only local files are read; download it first")
    path = Path(origin.name)
    file = stack.enter_context((path if path.exists() else path.expanduser()).open("rb"))
    check_size(os.fstat(file.fileno()).st_size, origin)
    return file


def _drain(file: Any, origin: Origin) -> bytes:
    with SpooledTemporaryFile(_HELD_IN_MEMORY) as spool:
        is_text, unbroken = True, 0
        for chunk in _chunks(file, origin):
            if spool.tell() == 0:
                is_text = not (chunk.startswith((ZIP_MARK, _PARQUET_MARK)) or _compression(chunk))
            check_size(spool.tell() + len(chunk), origin)
            spool.write(chunk)
            unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
            if is_text and unbroken > _CHUNK:  # an endless line stops here; decoding makes the exact check
                limits.check("line_length", unbroken, f"{origin.name}: the length of a line in bytes")
        spool.seek(0)
        return spool.read()


def _chunks(file: Any, origin: Origin) -> Iterator[bytes]:
    while chunk := file.read(_CHUNK):
        if isinstance(chunk, str):
            origin.notes["encoding"] = "utf-8"
            chunk = chunk.encode()
        yield chunk


def _compression(content: bytes) -> str | None:
    return next((name for name, (mark, _) in _COMPRESSIONS.items() if re.match(mark, content)), None)


def _unpacked(content: bytes, origin: Origin) -> Any:
    """The file inside compressed content, or None if the content is to be read as it is."""
    if name := _compression(content):
        origin.notes["compression"] = name
        return _COMPRESSIONS[name][1](io.BytesIO(content))
    for mark, advice in _UNREAD.items():
        if content.startswith(mark):
            raise origin.error(advice)
    if not content.startswith(ZIP_MARK):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never yields more than an entry declares, so this also guards the parts of a workbook.
    check_size(sum(entry.file_size for entry in archive.infolist()), origin)
    if "[Content_Types].xml" in archive.namelist():
        return None
    files = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX/")]
    if len(files) != 1:
        raise origin.error(f"is a zip archive of {len(files)} files, and no xlsx workbook; unpack the one to read")
    origin.notes["compression"] = "zip"
    return archive.open(files[0])
