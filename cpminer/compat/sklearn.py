"""Patterns as features for scikit-learn."""

import copy
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

import cpminer
from cpminer.applying.covers import matrix_of
from cpminer.applying.transfer import in_ids_of
from cpminer.compat._columns import (
    Fitted,
    Names,
    as_matrix,
    fit_columns,
    itemised,
    matches_by_position,
    names_of,
    warn_of_measurements,
)
from cpminer.errors import DataError, MiningWarning, TaskError, import_extra
from cpminer.model.arrays import Array
from cpminer.model.block import over_own_symbols
from cpminer.model.constraints.base import Constraint
from cpminer.model.constraints.cover import MinSupport
from cpminer.model.constraints.embedding import (
    MaxDelay,
    MaxDuration,
    MaxGap,
    MaxSpan,
    MinDelay,
    MinGap,
    StatedEmbedding,
    WhereEmbedding,
)
from cpminer.model.data import EventSequences, Sequences, Transactions
from cpminer.model.dataset import Dataset
from cpminer.model.embedding import Embedding
from cpminer.model.intervals import check_count
from cpminer.model.matching import Matcher, without_records
from cpminer.model.ranks import without_repeats
from cpminer.model.stored import VERSION, check_version
from cpminer.model.task import Task
from cpminer.results import Patterns
from cpminer.writers.text import spell

import_extra("sklearn", "sklearn")

from sklearn.base import BaseEstimator, TransformerMixin  # noqa: E402
from sklearn.utils import check_random_state  # noqa: E402
from sklearn.utils.validation import check_is_fitted  # noqa: E402

__all__ = ["PatternFeatures"]

_DATASETS = {"itemsets": Transactions, "sequences": Sequences, "events": EventSequences}
_ON_EMBEDDINGS = (MinGap, MaxGap, MaxSpan, MinDelay, MaxDelay, MaxDuration, WhereEmbedding)


class PatternFeatures(TransformerMixin, BaseEstimator):
    """Mines or samples patterns in `fit`; `transform` gives a sparse 0/1 matrix with a column for each.

    `X` is a list or Series of records of this `kind`, or a dataset. For itemsets it may also be a one-hot
    array, sparse matrix or frame; or, with `bins` or `cuts`, a table of measurements, whose intervals are
    chosen in `fit`. `y` labels the records, for constraints such as
    `cm.TopK(50, by="chi2")`. A dataset's counts and utilities weigh in `fit`; `transform` gives each of its
    records one row. With `n_samples`, that many patterns are drawn by `weight`, and repeats dropped.
    The patterns are kept in `patterns_`, in the order of the columns.

    Examples:
        >>> from cpminer.compat.sklearn import PatternFeatures
        >>> features = PatternFeatures(min_support=2).fit([["tea", "milk"], ["tea", "milk"], ["milk"]])
        >>> [pattern.symbols for pattern in features.patterns_]
        [('milk',), ('tea',), ('milk', 'tea')]
        >>> features.transform([["milk", "cake"]]).toarray().tolist()
        [[1.0, 0.0, 0.0]]
    """

    patterns_: Patterns
    """What `fit` found, in the order of the columns."""
    _columns: Names | None
    _intervals: list[Fitted] | None

    def __init__(
        self,
        min_support: float | str = 0.1,
        constraints: Sequence[Constraint] = (),
        *,
        kind: str = "itemsets",
        n_samples: int | None = None,
        weight: Any = "support",
        random_state: Any = None,
        backend: str = "auto",
        n_jobs: int | None = None,
        bins: int | None = None,
        cuts: int | None = None,
    ) -> None:
        self.min_support = min_support
        self.constraints = constraints
        self.kind = kind
        self.n_samples = n_samples
        self.weight = weight
        self.random_state = random_state
        self.backend = backend
        self.n_jobs = n_jobs
        self.bins = bins
        self.cuts = cuts

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the patterns of the training records."""
        X, intervals = _checked(X, is_training=True), None
        data: Dataset
        columns: Names | None
        if division := self._division():
            if isinstance(X, Dataset):
                raise DataError(f"{division[0]} divides the columns of a table, and {X!r} has none")
            columns, intervals = fit_columns(X, *division)
            data = itemised(X, columns, intervals)
        else:
            data, columns = self._dataset(X, None, is_training=True)
            if columns is not None:
                warn_of_measurements(X, data)
        if y is not None and (labels := np.asarray(y)).ndim and labels.shape[1:] in ((), (1,)):
            data = _labelled(data, labels.ravel())
        found = self._search(Task(data, MinSupport(self.min_support), *self._constraints()))
        if not found.complete:  # only Ctrl-C can cause it, and it should end a whole grid search
            raise KeyboardInterrupt
        if not found:
            warnings.warn("no pattern meets the constraints, so there are no features", MiningWarning, stacklevel=2)
        different = without_repeats(found._block)
        self.patterns_ = Patterns(different, found._matcher, backend=found.backend).sorted()
        self._columns, self._intervals = columns, intervals
        return self

    def transform(self, X: Any) -> Any:
        """A CSR matrix [record, pattern] with a 1 where the record holds the pattern."""
        check_is_fitted(self)
        X = _checked(X, is_training=False)
        if self._intervals is None or self._columns is None or isinstance(X, Dataset):
            data, columns = self._dataset(X, self._columns)
        else:
            data, columns = itemised(X, self._columns, self._intervals), None
        stated = StatedEmbedding(Embedding(step_bans=self.patterns_._matcher.embedding.step_bans))
        task = Task(data, stated, *(each for each in self._constraints() if isinstance(each, _ON_EMBEDDINGS)))
        renaming = self._renaming(columns)
        block, names = over_own_symbols(self.patterns_._block, self.patterns_.data.vocabulary)
        block, data = in_ids_of(data, block, [renaming.get(name, name) for name in names])
        return matrix_of(Matcher(data, task._statement.problem.embedding), block, float)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Each pattern as text, such as "{bread, milk}"."""
        check_is_fitted(self)
        return np.array(list(map(spell, self.patterns_)), object)

    def without_records(self) -> Self:
        """A copy that transforms alike, but holds no training record, label or id, and no symbol outside a pattern.

        Its `patterns_` keep their symbols and supports; their covers and class measures are gone.
        """
        check_is_fitted(self)
        twin, fitted = copy.copy(self), self.patterns_
        twin.patterns_ = Patterns(*without_records(fitted._block, fitted._matcher), backend=fitted.backend)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_version": VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(type(self).__name__, state.pop("_version", 1))
        super().__setstate__({"bins": None, "cuts": None, "_intervals": None} | state)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.string = tags.input_tags.allow_nan = True
        return tags

    @property
    def n_features_in_(self) -> int:
        """The columns of the table that `fit` saw."""
        if self._columns is None:
            raise AttributeError("the records were not a table")
        return len(self._columns)

    def _renaming(self, columns: Names | None) -> dict[Any, Any]:
        """For each column that `fit` saw, the one that stands for it, if they are not matched by name."""
        if columns is None:
            return {}
        if self._columns is not None and matches_by_position(self._columns, columns):
            return dict(zip(self._columns, columns, strict=True))
        if self.patterns_ and self.patterns_.data.symbol_ids.keys().isdisjoint(columns):
            message = "no column of X is named like an item that fit saw, so no record holds a pattern"
            warnings.warn(message, MiningWarning, stacklevel=3)
        return {}

    def _constraints(self) -> Sequence[Constraint]:
        return [self.constraints] if isinstance(self.constraints, Constraint) else self.constraints

    def _search(self, task: Task) -> Patterns:
        options: dict[str, Any] = {
            "backend": self.backend,
            "jobs": None if self.n_jobs and self.n_jobs < 0 else self.n_jobs,
        }
        if self.n_samples is None:
            return cpminer.mine(task, progress=False, **options)
        seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        return cpminer.sample(task, self.n_samples, weight=self.weight, seed=seed, progress=False, **options)

    def _division(self) -> tuple[str, int] | None:
        """How numeric columns are divided, if they are."""
        given = [(name, count) for name, count in (("bins", self.bins), ("cuts", self.cuts)) if count is not None]
        if len(given) > 1:
            raise TaskError("give bins or cuts, not both")
        for name, count in given:
            check_count(name, count)
            if self.kind != "itemsets":
                raise TaskError(f'{name} turns the rows of a table into itemsets, so it needs kind="itemsets"')
        return given[0] if given else None

    def _dataset(self, X: Any, fitted: Names | None, is_training: bool = False) -> tuple[Dataset, Names | None]:
        """The records, and the columns if they came as a table."""
        if self.kind not in _DATASETS:
            raise TaskError(f"kind must be one of {', '.join(_DATASETS)}, not {self.kind!r}")
        if isinstance(X, Dataset):
            if X.kind != self.kind:
                raise DataError(f"{X!r} needs kind={X.kind!r}, not {self.kind!r}")
            return X, None
        if self.kind != "itemsets":
            return _DATASETS[self.kind](X), None
        is_rows = names_of(X) is None and (isinstance(X, list | tuple) or hasattr(X, "__array__"))
        if is_rows and (is_training or fitted is not None) and (matrix := as_matrix(list(X), fitted)) is not None:
            X = matrix
        if (columns := names_of(X)) is None:
            return Transactions(X), None
        return cpminer.read_transactions(X, "onehot"), columns


def _checked(X: Any, is_training: bool) -> Any:
    """Refuse what scikit-learn's own transformers do, in the words that its users know."""
    if hasattr(X, "__array__") and not isinstance(X, Iterable) and not hasattr(X, "columns"):
        X = np.asarray(X)
    shape: Sequence[int] = getattr(X, "shape", ())
    kind = getattr(getattr(X, "dtype", None), "kind", "O")
    if kind == "c":
        raise DataError("Complex data not supported: a cell is a quantity or a truth value")
    if len(shape) == 1 and shape[0] and kind in "biuf":
        raise DataError(
            "X is one row of numbers. Reshape your data: X.reshape(1, -1) is one record, X.reshape(-1, 1) one column"
        )
    if is_training and len(shape) == 2 and 0 in shape:
        unit = "feature" if shape[0] else "sample"
        raise DataError(f"X has 0 {unit}(s) (shape={tuple(shape)}) while a minimum of 1 is required.")
    return X


def _labelled(data: Dataset, y: Array) -> Dataset:
    labels = tuple(y.tolist())
    if len(labels) != len(data):
        raise DataError(f"there are {len(labels):,} labels for {len(data):,} records")
    if data._is_anchored and len(data):
        of_sequences = y.take(data._sequences.record_events[:-1], mode="clip")
        labelled = _labelled(data._sequences, of_sequences).occurrences()
        if labelled.labels != labels:
            raise DataError(
                "an occurrence has the label of its sequence, so y must be the same throughout each sequence"
            )
        return labelled
    is_nested = data.kind == "events"
    labelled = data._from_codes(
        data.symbols,
        data.vocabulary,
        data.record_events if is_nested else data.offsets,
        event_offsets=data.event_offsets if is_nested else None,
        labels=labels,
        ids=data.ids,
        counts=data.counts,
        utilities=data._utilities,
    )
    labelled.clock, labelled._positions = data.clock, data._positions
    return labelled
