from ._limits import limits
from .association import Rule, Rules, read_rules, rules, stream_rules
from .comparison import Comparison, Experiment, compare
from .errors import (
    BackendError,
    DataError,
    IncompleteError,
    LimitError,
    MiningError,
    MiningWarning,
    MissingExtraError,
    TaskError,
)
from .mining import count, mine, stream
from .mining.exporting import export
from .model.constraints.cover import MaxSupport, MinRatio, MinScore, MinSupport, MinUtility
from .model.constraints.custom import AspRules, Clauses, Propagator
from .model.constraints.embedding import MaxDelay, MaxDuration, MaxGap, MaxSpan, MinDelay, MinGap, WhereEmbedding
from .model.constraints.graph import Connected, ConnectedClosed
from .model.constraints.matrix import ReifiedMatrix
from .model.constraints.pattern import Contains, Excludes, MaxCost, MaxSize, MinCost, MinSize, Regex, Where
from .model.constraints.sets import MinCovered, NoOverlap
from .model.constraints.solutions import Closed, DeltaClosed, Diverse, Free, Maximal, Significant, Skyline, TopK
from .model.data import EventSequences, Sequences, Transactions
from .model.pattern import Pattern, PatternSet
from .model.stored import _blank as _blank
from .model.task import PatternSets, Task
from .readers import read_events, read_sequences, read_transactions
from .results import Patterns
from .results.reading import read_patterns
from .sampling.api import Estimate, Samples, estimate, sample, stream_samples

__version__: str

__all__ = [
    "AspRules",
    "BackendError",
    "Clauses",
    "Closed",
    "Comparison",
    "Connected",
    "ConnectedClosed",
    "Contains",
    "DataError",
    "DeltaClosed",
    "Diverse",
    "Estimate",
    "EventSequences",
    "Excludes",
    "Experiment",
    "Free",
    "IncompleteError",
    "LimitError",
    "MaxCost",
    "MaxDelay",
    "MaxDuration",
    "MaxGap",
    "MaxSize",
    "MaxSpan",
    "MaxSupport",
    "Maximal",
    "MinCost",
    "MinCovered",
    "MinDelay",
    "MinGap",
    "MinRatio",
    "MinScore",
    "MinSize",
    "MinSupport",
    "MinUtility",
    "MiningError",
    "MiningWarning",
    "MissingExtraError",
    "NoOverlap",
    "Pattern",
    "PatternSet",
    "PatternSets",
    "Patterns",
    "Propagator",
    "Regex",
    "ReifiedMatrix",
    "Rule",
    "Rules",
    "Samples",
    "Sequences",
    "Significant",
    "Skyline",
    "Task",
    "TaskError",
    "TopK",
    "Transactions",
    "Where",
    "WhereEmbedding",
    "compare",
    "count",
    "estimate",
    "export",
    "limits",
    "mine",
    "read_events",
    "read_patterns",
    "read_rules",
    "read_sequences",
    "read_transactions",
    "rules",
    "sample",
    "stream",
    "stream_rules",
    "stream_samples",
]
