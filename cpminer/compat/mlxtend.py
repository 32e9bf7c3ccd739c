"""mlxtend's `frequent_patterns` and `TransactionEncoder`, with its signatures. mlxtend itself is not needed."""

import numbers
import sys
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np

from cpminer._limits import limits
from cpminer.compat._onehot import OneHot, transactions
from cpminer.compat._rules import METRICS, RuleTable
from cpminer.errors import DataError, TaskError, import_extra
from cpminer.mining import mine
from cpminer.model.arrays import Array, rows_of
from cpminer.model.block import Block
from cpminer.model.constraints.base import Constraint
from cpminer.model.constraints.cover import MinSupport
from cpminer.model.constraints.pattern import MaxSize
from cpminer.model.constraints.solutions import Maximal
from cpminer.model.data import Transactions
from cpminer.model.dataset import Dataset
from cpminer.model.quantities import threshold
from cpminer.model.ranks import without_repeats
from cpminer.model.task import Task
from cpminer.results.room import check_memory

__all__ = ["TransactionEncoder", "apriori", "association_rules", "fpgrowth", "fpmax", "hmine"]

# Peak memory besides the frozensets, working arrays included.
_BYTES_PER_ITEMSET = 96
_BYTES_PER_ITEM = 12
_BYTES_PER_RULE = 176
_BYTES_PER_METRIC = 8
_SETS_AT_ONCE = 1 << 10
_FEWER_ITEMSETS = "raise min_support, give max_len, use fpmax or cm.stream"


class UnknownItemError(DataError, KeyError):
    """An item has no column. mlxtend raises a KeyError for it."""

    __str__ = DataError.__str__


class TransactionEncoder:
    """Turns lists of items into a one-hot matrix, with a column for each item that `fit` saw.

    Examples:
        >>> from cpminer.compat.mlxtend import TransactionEncoder
        >>> encoder = TransactionEncoder()
        >>> encoder.fit_transform([["tea", "milk"], ["milk"]]).tolist(), encoder.columns_
        ([[True, True], [True, False]], ['milk', 'tea'])
    """

    columns_: list[Any]
    """The items, sorted."""
    columns_mapping_: dict[Any, int]
    """The column of each item."""
    _output = "default"

    def fit(self, X: Any) -> Self:
        """Learn the items."""
        self.columns_ = list(Transactions(X).vocabulary)
        self.columns_mapping_ = {item: column for column, item in enumerate(self.columns_)}
        return self

    def transform(self, X: Any, sparse: bool = False) -> Any:
        """A Boolean array [record, item], or with `sparse` a SciPy CSR matrix."""
        self._check_fitted()
        if isinstance(X, Dataset) and X.counts is not None:
            raise DataError("a one-hot matrix has no place for the counts of these records; mine them with cm.mine")
        data = Transactions(X)
        if unknown := [item for item in data.vocabulary if item not in self.columns_mapping_]:
            raise UnknownItemError(f"the item {unknown[0]!r} has no column, since fit did not see it")
        columns = np.array([self.columns_mapping_[item] for item in data.vocabulary], np.int64)[data.symbols]
        shape = len(data), len(self.columns_)
        if sparse:
            if self._output != "default":
                raise TaskError(f"a {self._output} frame cannot be sparse; call set_output(transform='default')")
            ones = np.ones(len(columns), bool)
            return import_extra("scipy.sparse", "sklearn").csr_matrix((ones, columns, data.offsets), shape)
        matrix = np.zeros(shape, bool)
        matrix[rows_of(data.offsets), columns] = True
        if self._output == "pandas":
            index = X.index if hasattr(X, "iloc") else None
            return import_extra("pandas", "pandas").DataFrame(matrix, index, self.columns_)
        if self._output == "polars":
            return import_extra("polars", "polars").DataFrame(matrix, list(map(str, self.columns_)), orient="row")
        return matrix

    def fit_transform(self, X: Any, sparse: bool = False) -> Any:
        """`fit`, and then `transform`."""
        if isinstance(X, Iterator):
            X = list(X)
        return self.fit(X).transform(X, sparse)

    def inverse_transform(self, array: Any) -> list[list[Any]]:
        """The items of each row of a one-hot array, sparse matrix or frame."""
        self._check_fitted()
        matrix = array.tocsr() if hasattr(array, "tocsr") else np.asarray(array)
        if matrix.shape != (0,) and matrix.shape[1:] != (len(self.columns_),):
            raise DataError(f"expected a matrix with {len(self.columns_):,} columns, not one of shape {matrix.shape}")
        return [[self.columns_[column] for column in sorted(row.reshape(1, -1).nonzero()[1])] for row in matrix]

    def get_feature_names_out(self) -> Array:
        """`columns_` as an array."""
        self._check_fitted()
        return np.fromiter(self.columns_, object)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Have `transform` return a "pandas" or "polars" frame, or by "default" an array."""
        if transform not in (None, "default", "pandas", "polars"):
            raise TaskError(f'transform must be "default", "pandas" or "polars", not {transform!r}')
        self._output = transform or self._output
        return self

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """It has no parameters. scikit-learn's `clone` asks for them."""
        return {}

    def _check_fitted(self) -> None:
        if not hasattr(self, "columns_"):
            raise TaskError("this TransactionEncoder is not fitted yet; call fit or fit_transform first")


def apriori(
    df: Any,
    min_support: float = 0.5,
    use_colnames: bool = False,
    max_len: int | None = None,
    verbose: int = 0,
    low_memory: bool = False,
    n_jobs: int = 1,
) -> Any:
    """The frequent itemsets of a one-hot frame. `low_memory` and `n_jobs` change nothing.

    Examples:
        >>> import pandas as pd
        >>> from cpminer.compat.mlxtend import apriori
        >>> frame = pd.DataFrame({"tea": [True, True, False], "milk": [True, True, True]})
        >>> found = apriori(frame, min_support=0.9, use_colnames=True)
        >>> found.to_dict("records")
        [{'support': 1.0, 'itemsets': frozenset({'milk'})}]
    """
    return _itemsets(df, min_support, False, use_colnames, max_len, verbose)


def fpgrowth(
    df: Any,
    min_support: float = 0.5,
    null_values: bool = False,
    use_colnames: bool = False,
    max_len: int | None = None,
    verbose: int = 0,
) -> Any:
    """As `apriori`. With `null_values`, a support is a share of the rows in which the itemset's cells are known.

    Examples:
        >>> import pandas as pd
        >>> from cpminer.compat.mlxtend import fpgrowth
        >>> frame = pd.DataFrame({"tea": [True, True, False], "milk": [True, True, True]})
        >>> sorted(map(sorted, fpgrowth(frame, min_support=0.5, use_colnames=True)["itemsets"]))
        [['milk'], ['milk', 'tea'], ['tea']]
    """
    return _itemsets(df, min_support, null_values, use_colnames, max_len, verbose)


def fpmax(
    df: Any,
    min_support: float = 0.5,
    null_values: bool = False,
    use_colnames: bool = False,
    max_len: int | None = None,
    verbose: int = 0,
) -> Any:
    """As `fpgrowth`, for the maximal itemsets. Those longer than `max_len` are left out.

    Examples:
        >>> import pandas as pd
        >>> from cpminer.compat.mlxtend import fpmax
        >>> frame = pd.DataFrame({"tea": [True, True, False], "milk": [True, True, True]})
        >>> sorted(map(sorted, fpmax(frame, min_support=0.5, use_colnames=True)["itemsets"]))
        [['milk', 'tea']]
    """
    return _itemsets(df, min_support, null_values, use_colnames, max_len, verbose, Maximal())


def hmine(
    df: Any, min_support: float = 0.5, use_colnames: bool = False, max_len: int | None = None, verbose: int = 0
) -> Any:
    """As `apriori`.

    Examples:
        >>> import pandas as pd
        >>> from cpminer.compat.mlxtend import hmine
        >>> frame = pd.DataFrame({"tea": [True, True, False], "milk": [True, True, True]})
        >>> hmine(frame, min_support=0.9, use_colnames=True).to_dict("records")
        [{'support': 1.0, 'itemsets': frozenset({'milk'})}]
    """
    return _itemsets(df, min_support, False, use_colnames, max_len, verbose)


def association_rules(
    df: Any,
    num_itemsets: int | None = 1,
    df_orig: Any = None,
    null_values: bool = False,
    metric: str = "confidence",
    min_threshold: float = 0.8,
    support_only: bool = False,
    return_metrics: Sequence[str] = METRICS,
) -> Any:
    """The rules of a frame of itemsets whose `metric` reaches `min_threshold`.

    A support that `df` lacks is counted in `df_orig`, the one-hot frame. `num_itemsets` changes nothing.

    Examples:
        >>> import pandas as pd
        >>> from cpminer.compat.mlxtend import apriori, association_rules
        >>> frame = pd.DataFrame({"tea": [True, True, False], "milk": [True, True, True]})
        >>> found = association_rules(apriori(frame, use_colnames=True), min_threshold=0.9)
        >>> found[["antecedents", "consequents", "confidence"]].values.tolist()
        [[frozenset({'tea'}), frozenset({'milk'}), 1.0]]
    """
    metric = "support" if support_only else metric
    for name in (metric, *return_metrics):
        if name not in METRICS:
            raise TaskError(f"unknown metric {name!r}; the metrics are {', '.join(METRICS)}")
    table = RuleTable(df, df_orig, null_values, support_only)
    if isinstance(min_threshold, np.float32 | np.float16) and np.isfinite(min_threshold):
        min_threshold = float(threshold(min_threshold, "min_threshold"))
    splits = table.split(metric, float(min_threshold))
    names = dict.fromkeys([*return_metrics, *["support"] * support_only])
    per_rule = _BYTES_PER_RULE * (2 if null_values else 1) + _BYTES_PER_METRIC * len(names)
    size = _bytes_of(splits.sides) + len(splits.supports) * per_rule
    check_memory(size, "the frame of rules", "raise min_threshold, pass fewer itemsets or return_metrics")
    sides = _frozensets(splits.sides, table.items)
    metrics = table.metrics(splits, names)
    columns = {"antecedents": sides[splits.antecedents], "consequents": sides[splits.consequents]}
    return import_extra("pandas", "pandas").DataFrame(columns | metrics, copy=False)


def _itemsets(
    frame: Any,
    min_support: float,
    null_values: bool,
    use_colnames: bool,
    max_len: int | None,
    verbose: int,
    *constraints: Constraint,
) -> Any:
    if not isinstance(min_support, numbers.Real) or not 0 < min_support <= 1:
        raise TaskError(f"min_support must be a share in (0, 1], not {min_support!r}")
    table = OneHot.of(frame, null_values)
    min_support = float(min_support if isinstance(min_support, float) else threshold(min_support, "min_support"))
    # Dividing, as the support column does, keeps 0.07 of 100 at 7, and 5 / 6 of 6 at 5.
    least = 1 + bisect_left(range(1, table.records), min_support, key=lambda count: count / table.records)
    data = transactions(_candidate_cells(table, min_support) if null_values else table.present, table.records)
    task = Task(data, MinSupport(least), *constraints, *([MaxSize(max_len)] if max_len else []))
    found = without_repeats(_mined(task, bool(verbose)))
    found = Block(np.array(data.vocabulary, np.int32)[found.tokens], found.offsets, found.supports)
    shares = table.shares([found]) if null_values else found.supports / max(1, table.records)
    kept = shares >= min_support
    itemsets = _frozensets(found.take(kept), list(frame.columns) if use_colnames else range(frame.shape[1]))
    return import_extra("pandas", "pandas").DataFrame({"support": shares[kept], "itemsets": itemsets})


def _mined(task: Task, progress: bool) -> Block:
    """The solutions, if their frame fits the limit. The search stops once it is certain not to."""
    most = limits.get("result_bytes") // _bytes_of(Block.of([(0,)], [1]))
    patterns = mine(task, limit=most + 1, progress=progress)
    check_memory(_bytes_of(patterns._block), "the frame of itemsets", _FEWER_ITEMSETS)
    if not patterns.complete:  # only Ctrl-C can cause it, and mlxtend's frame has no place to say so
        raise KeyboardInterrupt
    return patterns._block


def _bytes_of(itemsets: Block) -> int:
    """What it takes to make frozensets of them."""
    counts = np.bincount(itemsets.sizes)
    sets = sum(int(counts[size]) * sys.getsizeof(frozenset(range(size))) for size in np.flatnonzero(counts).tolist())
    return sets + len(itemsets) * _BYTES_PER_ITEMSET + len(itemsets.tokens) * _BYTES_PER_ITEM


def _candidate_cells(table: OneHot, min_support: float) -> list[Array]:
    """As in mlxtend, the search takes an unknown cell for true, in the columns that are frequent where known."""
    return [
        np.append(present, unknown)
        if len(present) / max(1, table.records - len(unknown)) >= min_support
        else present[:0]
        for present, unknown in zip(table.present, table.unknown, strict=True)
    ]


def _frozensets(itemsets: Block, items: Sequence[Any]) -> Array:
    names = np.fromiter(items, object)

    def some(first: int) -> Iterator[frozenset[Any]]:
        block = itemsets.take(slice(first, first + _SETS_AT_ONCE))
        flat = names.take(block.tokens).tolist()
        return (frozenset(flat[start:stop]) for start, stop in pairwise(block.offsets.tolist()))

    return np.fromiter(chain.from_iterable(map(some, range(0, len(itemsets), _SETS_AT_ONCE))), object, len(itemsets))
