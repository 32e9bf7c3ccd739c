"""Takes decoded text; leaves its lines as rows of words, without a Python object for each word."""

from collections.abc import Iterator

import numpy as np

from cpminer.model.arrays import Array, distinct, offsets_of
from cpminer.readers.origin import Origin
from cpminer.readers.rows import Numbering, Rows

_BLOCK = 1 << 17  # bytes at a time, so that the working arrays stay in the processor's cache
_KEY_BYTES = 8
_KEY_MASKS = np.array([(1 << 8 * length) - 1 for length in range(_KEY_BYTES + 1)], np.uint64)
_MOST_SLOT_BITS = 18
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_TAB, _LINE_FEED, _RETURN, _SPACE = b"\t\n\r "


def split_words(text: bytes, origin: Origin) -> Rows:
    """Split at ASCII white space. Blank lines give no row."""
    lexicon = _Lexicon(min(max(8, len(text).bit_length() - 2), _MOST_SLOT_BITS))
    codes = np.empty(len(text) // 2, np.int32)  # room for the worst case; pages never written cost nothing
    line_ends, filled = [np.zeros(1, np.int64)], 0
    for block in blocks(text):
        characters = np.frombuffer(block, np.uint8)
        in_word = np.zeros(len(block) + 1, bool)
        in_word[1:] = (characters != _SPACE) & (characters - _TAB > _RETURN - _TAB)
        edges = np.flatnonzero(in_word[1:] != in_word[:-1])
        starts, ends = edges[::2].copy(), edges[1::2]
        codes[filled : filled + len(starts)] = lexicon.codes(block, starts, ends - starts)
        feeds = np.flatnonzero(characters == _LINE_FEED)
        is_column = np.array_equal(ends, feeds)  # a word a line, where searching would take the longest
        line_ends.append(filled + (np.arange(1, len(ends) + 1) if is_column else np.searchsorted(starts, feeds)))
        filled += len(starts)
    widths = np.diff(np.concatenate(line_ends))
    lines = np.flatnonzero(widths)
    names = list(map(bytes.decode, lexicon.numbering.names))
    return Rows(origin, codes[:filled], names, offsets_of(widths[lines]), lines + 1)


def blocks(text: bytes) -> Iterator[bytes]:
    """The text in pieces of whole lines."""
    start = 0
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end]
        start = end


def numbered_lines(text: bytes) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, stripped."""
    lines = (line.strip() for block in blocks(text) for line in block[:-1].decode().split("\n"))
    return ((number, line) for number, line in enumerate(lines, 1) if line)


class _Lexicon:
    """Numbers words. One of up to 8 bytes is its own 64-bit key, looked up in a direct-mapped cache."""

    def __init__(self, slot_bits: int) -> None:
        self.numbering = Numbering()
        self._shift = np.uint64(64 - slot_bits)
        self._keys = np.zeros(1 << slot_bits, np.uint64)  # text has no zero byte, so no word has the key 0
        self._codes = np.zeros(1 << slot_bits, np.int32)

    def codes(self, block: bytes, starts: Array, lengths: Array) -> Array:
        if lengths.max(initial=0) > _KEY_BYTES:
            return self.numbering.codes(block.split())
        windows: Array = np.ndarray(len(block), "<u8", block + bytes(_KEY_BYTES), strides=1)
        keys = windows.take(starts) & _KEY_MASKS.take(lengths)
        codes, missed = self._look_up(keys)
        if len(missed):
            codes[missed] = self._learn(keys[missed])
        return codes

    def _look_up(self, keys: Array) -> tuple[Array, Array]:
        """The codes in the cache, and the indices of the keys that it lacks."""
        slots = self._slots(keys)
        return self._codes.take(slots), np.flatnonzero(self._keys.take(slots) != keys)

    def _learn(self, keys: Array) -> Array:
        new = distinct(keys)
        codes = self.numbering.codes(new.astype("<u8").view("S8").tolist())
        slots = self._slots(new)
        self._keys[slots] = new
        has_won = self._keys.take(slots) == new
        self._codes[slots[has_won]] = codes[has_won]
        found, missed = self._look_up(keys)
        found[missed] = codes[np.searchsorted(new, keys[missed])]
        return found

    def _slots(self, keys: Array) -> Array:
        return (keys * _GOLDEN_RATIO >> self._shift).view(np.int64)
