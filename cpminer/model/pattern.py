"""Patterns as Python objects, made only on request."""

from collections.abc import Hashable, Iterator, Sequence, Set
from typing import Any

from cpminer.errors import TaskError
from cpminer.model.block import Block, Tokens, tokens_of
from cpminer.model.locating import Locator
from cpminer.model.measures import Measure
from cpminer.model.stored import State, Stored


class Pattern(Stored, Sequence[Any]):
    """A solution of a task. It can be indexed and iterated like its `symbols`.

    Examples:
        >>> (pattern,) = cm.mine(cm.Task(cm.Sequences(["abc", "bc", "xac"]), cm.Regex("a c")))
        >>> pattern.symbols, pattern.support, pattern.cover
        (('a', 'c'), 2, (0, 2))
        >>> pattern.embeddings
        {0: (0, 2), 2: (1, 2)}
    """

    __slots__ = ("_known_tokens", "_matcher", "_utility", "support", "symbols")

    def __init__(self, symbols: tuple[Any, ...], support: int, tokens: Tokens, matcher: Locator) -> None:
        self.symbols = symbols
        """A tuple of symbols; for event sequences, a tuple of such tuples."""
        self.support = support
        """The number of records that contain the pattern, each as often as its count says."""
        self._known_tokens: Tokens | None = tokens
        self._utility: float | None = None
        self._matcher = matcher

    @property
    def _tokens(self) -> Tokens:
        """Few patterns are ever asked for them, so those of a block are made without."""
        if self._known_tokens is None:
            data, id_of = self._matcher.data, self._matcher.data.symbol_ids.__getitem__
            elements = (tuple(map(id_of, element)) for element in self.symbols)
            self._known_tokens = tokens_of(elements) if data.kind == "events" else tuple(map(id_of, self.symbols))
        return self._known_tokens

    @property
    def utility(self) -> float | None:
        """The sum of the utilities of the matched symbols over the cover; None if the data has no utilities."""
        return None if self._matcher.data._utilities is None else self.measure("utility")

    @property
    def size(self) -> int:
        """The number of symbols, over all elements or members."""
        return int(self._matcher.sizes(Block.of([self._tokens], [self.support]))[0])

    @property
    def cover(self) -> tuple[Hashable, ...]:
        """The ids of the records that contain the pattern. That of an occurrence is (sequence, position)."""
        return tuple(map(self._matcher.data.ids.__getitem__, self._matcher.cover(self._tokens).tolist()))

    @property
    def embeddings(self) -> dict[Hashable, tuple[int, ...]]:
        """For the id of each covered record, the positions (from 0) of its leftmost embedding.

        Those of an occurrence count from its own position.
        """
        records, positions = self._matcher.embeddings(self._tokens)
        ids = map(self._matcher.data.ids.__getitem__, records.tolist())
        return dict(zip(ids, map(tuple, positions.tolist()), strict=True))

    @property
    def times(self) -> dict[Hashable, tuple[Any, ...]]:
        """As `embeddings`, with the time of each match: a number, or a `datetime` without a zone."""
        data, (records, positions) = self._matcher.data, self._matcher.embeddings(self._tokens)
        if data.clock is None:
            raise TaskError("the data has no times; give times=, or --time COLUMN")
        times = data.clock.times(positions + data.record_events[records, None]).tolist()
        return dict(zip(map(data.ids.__getitem__, records.tolist()), map(tuple, times), strict=True))

    def measure(self, name: str, label: Hashable | None = None) -> float:
        """The value of a measure, such as "area" or "chi2"."""
        if name == "utility" and label is None and self._utility is not None:
            return self._utility
        block = Block.of([self._tokens], [self.support])
        return Measure.of(name, label, self._matcher.data).values(block, self._matcher)[0].item()

    def _state(self) -> State:
        return {name: getattr(self, name) for name in ("symbols", "support", "_tokens", "_utility", "_matcher")}

    def _load(self, state: State) -> None:
        state = {"_utility": None} | state
        state["_known_tokens"] = state.pop("_tokens")
        super()._load(state)

    def _load_version_1(self, state: tuple[State | None, State]) -> None:
        self._load({**(state[0] or {}), **state[1]})

    def __len__(self) -> int:
        return len(self.symbols)

    def __getitem__(self, index: Any) -> Any:
        return self.symbols[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.symbols)

    def __contains__(self, part: object) -> bool:
        """In a pattern of events, a symbol of any element; or a whole element, in any order."""
        if part in self.symbols:
            return True
        if self._matcher.data.kind != "events" or self._matcher.of_sets:
            return False
        is_element = isinstance(part, tuple | list | Set)
        return any(part in each or (is_element and _same_items(part, each)) for each in self.symbols)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and (self.symbols, self.support) == (other.symbols, other.support)

    def __hash__(self) -> int:
        return hash((self.symbols, self.support))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.symbols!r}, support={self.support})"


def _same_items(one: Any, other: Any) -> bool:
    return all(item in other for item in one) and all(item in list(one) for item in other)


class PatternSet(Pattern):
    """A solution of `PatternSets`. `symbols` has those of each member; the cover is the union of theirs.

    Examples:
        >>> tiles = cm.Task(cm.Transactions(["ab", "ab", "cd"]), cm.MinSize(2))
        >>> (found,) = cm.mine(cm.PatternSets(tiles, 2))
        >>> found.patterns
        (Pattern(('a', 'b'), support=2), Pattern(('c', 'd'), support=1))
        >>> found.support, found.area
        (3, 6)
    """

    __slots__ = ("patterns",)

    def __init__(self, patterns: tuple[Pattern, ...], support: int, tokens: Tokens, matcher: Locator) -> None:
        super().__init__(tuple(pattern.symbols for pattern in patterns), support, tokens, matcher)
        self.patterns = patterns
        """The members."""

    def _state(self) -> State:
        return super()._state() | {"patterns": self.patterns}

    def __contains__(self, member: object) -> bool:
        return member in self.symbols or member in self.patterns

    @property
    def area(self) -> int:
        """The sum of support x size over the members."""
        return sum(pattern.support * pattern.size for pattern in self.patterns)
