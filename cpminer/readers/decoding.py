"""Takes the bytes of a text file as it was saved; leaves UTF-8 in which every line ends with a line feed."""

import codecs
import re
import unicodedata

from cpminer._limits import limits
from cpminer.readers.options import Options
from cpminer.readers.origin import Origin, quoted

_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)]
_SAMPLE = 1 << 16
_SAMPLE_LINES = 1000
_FENCE = b"```"  # around text that was copied from Markdown
_FENCED = re.compile(rb"```\w*(\n.*\n)```\s*", re.DOTALL)
_RESPELLED = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u0085": "\n", "\u2028": "\n", "\u2029": "\n"}


def decode(content: bytes, origin: Origin, options: Options) -> bytes:
    """Skipped lines are left blank, so that the others keep their numbers."""
    text = _as_utf8(content, origin, options.encoding)
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    if not text.endswith(b"\n"):
        text += b"\n"
    if (zero := text.find(b"\0")) >= 0:
        raise origin.error("holds a zero byte, so it is not text; if it is, give --encoding", _line_at(text, zero))
    _check_line_lengths(text, origin)
    if text.startswith(_FENCE) and (fenced := _FENCED.fullmatch(text)):
        text = fenced[1]
    if options.skip:
        *skipped, rest = text.split(b"\n", min(options.skip, len(text)))
        text = b"\n" * len(skipped) + rest
    return text


def respelled(text: str) -> str:
    """One spelling for texts that look the same: accents composed, plain spaces, and no invisible marks."""
    if text.isascii():
        return text
    for character, spelling in _RESPELLED.items():
        text = text.replace(character, spelling)
    return unicodedata.normalize("NFC", text)


def _line_at(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1


def _check_line_lengths(text: bytes, origin: Origin) -> None:
    longest, start = max(limits.get("line_length"), 0), 0
    while start + longest < len(text):
        if (end := text.rfind(b"\n", start, start + longest + 1)) < 0:
            where = f"{origin.name}, line {_line_at(text, start)}"
            limits.check("line_length", longest + 1, f"{where}: the length of the line in bytes")
        start = end + 1


def _as_utf8(content: bytes, origin: Origin, encoding: str | None) -> bytes:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = origin.notes.get("encoding") or marked or encoding or _unmarked_encoding(content, origin)
    origin.notes["encoding"] = encoding
    if encoding == "utf-8" and content.isascii():
        return content
    try:
        return respelled(content.decode(encoding)).encode()
    except UnicodeDecodeError as error:
        raise _undecodable(content, error, encoding, origin) from None
    except (LookupError, ValueError):
        raise origin.error(f"cannot be decoded with --encoding {quoted(encoding)}; try utf-8 or cp1252") from None


def _undecodable(content: bytes, error: UnicodeDecodeError, encoding: str, origin: Origin) -> Exception:
    cause = f"the byte 0x{content[error.start]:02x} is not valid {encoding}; give the right --encoding"
    return origin.error(cause, _line_at(content, error.start))


def _unmarked_encoding(content: bytes, origin: Origin) -> str:
    if b"\0" in (head := content[:_SAMPLE]):
        # In UTF-16 the separators, at least, have a zero byte, and always on the same side.
        even, odd = head[::2].count(0), head[1::2].count(0)
        is_wide = len(content) % 2 == 0 and b"\0\0\0" not in head and max(even, odd) > max(len(head) / 20, 1)
        is_wide = is_wide and max(even, odd) > 4 * min(even, odd)
        return "utf-8" if not is_wide else "utf-16-le" if odd > even else "utf-16-be"
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError as error:
        return _code_page(content, error, origin)
    return "utf-8"


def _code_page(content: bytes, error: UnicodeDecodeError, origin: Origin) -> str:
    """The likeliest Windows code page. No file states its own, so the user is told of the guess."""
    lines = list(dict.fromkeys(line for line in content.splitlines() if not line.isascii()))[:_SAMPLE_LINES]
    sample = b"\n".join(lines)
    if 3 * sum(map(_is_utf8, lines)) >= len(lines) or re.search(rb"[a-z]\xc3[\xa0-\xbf]", sample):
        raise _undecodable(content, error, "utf-8", origin)  # UTF-8 that is damaged, or mixed with something else
    encoding = "cp1252" if _reads_as_western(sample) else _likeliest_page(sample)
    if encoding is None:
        raise origin.error(
            "is not UTF-8, and its code page cannot be told; give --encoding, such as cp1252, cp1251, gbk or cp932",
            _line_at(content, error.start),
        )
    example = quoted(lines[0].decode(encoding, "replace").strip())
    origin.warn(f"is not UTF-8, and was read as {encoding}, as in {example}; if that is wrong, give --encoding")
    return encoding


def _likeliest_page(sample: bytes) -> str | None:
    """None if several pages fit, and no language speaks for the best."""
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, preemptive_behaviour=False)
    best = matches.best()
    return best.encoding if best and (best.coherence or len(matches) == 1) else None


def _is_utf8(line: bytes) -> bool:
    return line.decode(errors="ignore").encode() == line


def _reads_as_western(sample: bytes) -> bool:
    """Whether accents come singly or in pairs, and no sign splits a word. Short samples mislead statistics."""
    text = sample.decode("cp1252", "replace")
    return not re.search(r"\ufffd|[^\x00-\x7f]{3}|[a-z][\xa1-\xac\xb1-\xb3\xb9-\xbf][a-z]", text)
