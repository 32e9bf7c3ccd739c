"""Finds users' symbols in a dataset, and warns of those that it lacks."""

import difflib
import warnings
from collections.abc import Hashable, Iterable

from cpminer.errors import MiningWarning
from cpminer.model.dataset import Dataset

_WARNINGS_PER_CONSTRAINT = 3


def find_symbols(symbols: Iterable[Hashable], data: Dataset, user: str) -> dict[Hashable, int]:
    """The ids of those symbols that occur. `user` names the constraint, for the warning."""
    wanted = dict.fromkeys(symbols)
    absent = [symbol for symbol in wanted if symbol not in data.symbol_ids]
    for symbol in absent[:_WARNINGS_PER_CONSTRAINT]:
        warn_of_absent(symbol, data, user)
    if (more := len(absent) - _WARNINGS_PER_CONSTRAINT) > 0:
        warnings.warn(f"{user}: {more:,} more symbols do not occur in the data", MiningWarning, stacklevel=2)
    return {symbol: data.symbol_ids[symbol] for symbol in wanted if symbol in data.symbol_ids}


def warn_of_absent(symbol: Hashable, data: Dataset, user: str) -> None:
    """Warn that a symbol does not occur, and name those that nearly match it."""
    by_spelling = {str(known).casefold(): known for known in data.vocabulary}
    near = difflib.get_close_matches(str(symbol).casefold(), by_spelling)
    hint = f"; did you mean {' or '.join(repr(by_spelling[match]) for match in near)}?" if near else ""
    warnings.warn(f"{user}: {symbol!r} does not occur in the data{hint}", MiningWarning, stacklevel=2)
