"""FASTA files: a line that starts with > names a sequence, and each letter below it is a symbol."""

import re

import numpy as np

from cpminer.model.arrays import offsets_of
from cpminer.readers.origin import Origin, quoted
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows

_NOT_A_LETTER = re.compile(rb"[^A-Za-z*.\- \t]")


def read_fasta(text: bytes, origin: Origin) -> Records:
    """A record's id is the first word after >. Lines that start with ; are comments."""
    ids, lines, lengths, letters = [], [], [], bytearray()
    for number, line in enumerate(map(bytes.strip, text.split(b"\n")), 1):
        if line.startswith(b">"):
            ids.append("".join(line[1:].decode().split()[:1]))
            lines.append(number)
            lengths.append(0)
        elif line and not line.startswith(b";"):
            if not ids:
                raise origin.error("expected a line that starts with > and names a sequence", number)
            if bad := _NOT_A_LETTER.search(line):
                raise origin.error(f"{quoted(line[bad.start() :].decode()[0])} is not a letter of a sequence", number)
            letters += (found := line.translate(None, b" \t"))
            lengths[-1] += len(found)
    names = list(map(chr, range(128)))
    return Records(Rows(origin, np.frombuffer(letters, np.uint8), names, offsets_of(lengths), np.array(lines)), ids=ids)
