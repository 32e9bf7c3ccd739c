"""mlxtend's `frequent_patterns`, with its signatures and columns. mlxtend itself is not needed."""

import numbers
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cpminer.compat._onehot import OneHot, transactions
from cpminer.compat._rules import METRICS, RuleTable
from cpminer.errors import TaskError, import_extra
from cpminer.mining import mine
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.constraints.base import Constraint
from cpminer.model.constraints.cover import MinSupport
from cpminer.model.constraints.pattern import MaxSize
from cpminer.model.constraints.solutions import Maximal
from cpminer.model.ranks import without_repeats
from cpminer.model.task import Task

__all__ = ["apriori", "association_rules", "fpgrowth", "fpmax"]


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
    splits = table.split(metric, min_threshold)
    sides = _frozensets(splits.sides, table.items)
    metrics = table.metrics(splits, dict.fromkeys([*return_metrics, *["support"] * support_only]))
    columns = {"antecedents": sides[splits.antecedents], "consequents": sides[splits.consequents]}
    return import_extra("pandas", "pandas").DataFrame(columns | metrics)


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
    # Dividing, as the support column does, keeps 0.07 of 100 at 7, and 5 / 6 of 6 at 5.
    least = 1 + bisect_left(range(1, table.records), min_support, key=lambda count: count / table.records)
    data = transactions(_candidate_cells(table, min_support) if null_values else table.present, table.records)
    task = Task(data, MinSupport(least), *constraints, *([MaxSize(max_len)] if max_len else []))
    patterns = mine(task, progress=bool(verbose))
    if not patterns.complete:  # only Ctrl-C can cause it, and mlxtend's frame has no place to say so
        raise KeyboardInterrupt
    found = without_repeats(patterns._block)
    found = Block(np.array(data.vocabulary, np.int32)[found.tokens], found.offsets, found.supports)
    shares = table.shares([found]) if null_values else found.supports / max(1, table.records)
    kept = shares >= min_support
    itemsets = _frozensets(found.take(kept), list(frame.columns) if use_colnames else range(frame.shape[1]))
    return import_extra("pandas", "pandas").DataFrame({"support": shares[kept], "itemsets": itemsets})


def _candidate_cells(table: OneHot, min_support: float) -> list[Array]:
    """As in mlxtend, the search takes an unknown cell for true, in the columns that are frequent where known."""
    return [
        np.append(present, unknown)
        if len(present) / max(1, table.records - len(unknown)) >= min_support
        else present[:0]
        for present, unknown in zip(table.present, table.unknown, strict=True)
    ]


def _frozensets(itemsets: Block, items: Sequence[Any]) -> Array:
    flat = np.fromiter(items, object).take(itemsets.tokens).tolist()
    return np.fromiter((frozenset(flat[start:stop]) for start, stop in pairwise(itemsets.offsets.tolist())), object)
