"""The times of SPMF and cSPADE files, which are plain numbers."""

import re

import numpy as np

from cpminer.model.arrays import Array
from cpminer.readers.rows import Rows

_NUMBER = re.compile(r"[-+]?([0-9]{1,18}(\.[0-9]*)?|\.[0-9]+)")


def numbers_at(rows: Rows, positions: Array) -> Array:
    """The words at these positions, which must be numbers, as times."""
    used, codes = np.unique(rows.codes[positions], return_inverse=True)
    words = rows.spell(used)
    bad = np.zeros(len(rows.codes), bool)
    bad[positions] = np.array([not _NUMBER.fullmatch(word) for word in words], bool)[codes]
    rows.refuse_words(bad, "the time {} is not a number of at most 18 digits")
    return np.array([float(word) if "." in word else int(word) for word in words])[codes]
