"""Objects of every stored kind, built with calls that every release has, and what can be observed of them.

To freeze a release, run this file with that release on the path: `python tests/stored/examples.py FOLDER`.
"""

import gzip
import json
import pickle
import sys
import tempfile
import warnings
from contextlib import chdir
from datetime import datetime, timedelta
from pathlib import Path

import cpminer as cm
from cpminer.compat.sklearn import PatternFeatures


def examples():
    baskets = cm.Transactions(["abc", "abd", "acd", "bc", "cd"], "++--+", ids="vwxyz")
    days = [
        [datetime(2020, 1, 1) + timedelta(hours=hour) for hour in hours] for hours in ([0, 1, 5], [0, 2, 3], [1, 2])
    ]
    paths = cm.Sequences(["abc", "acb", "ab"], "+-+", times=days)
    visits = cm.EventSequences([["ab", "c"], ["a", "bc", "c"]], times=[[0.5, 1], [1, 2, 4]])
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # the file is gone by the time the task is loaded
        (rules := Path("mine.lp")).write_text(':- has("a").')
        from_file = cm.Task(baskets, cm.AspRules(rules))
    shape = (cm.MinSize(2) & ~cm.Contains("d")) | cm.MaxCost({"a": 1, "b": 2.5}, 1) | cm.Where(len)
    costs = cm.MinCost({"a": 2}, 0)
    prices, times = [[1, 2.5, 9, -3], [4, 0.1], [1]], [range(4), range(2), range(1)]
    sales = cm.Sequences(["abab", "ba", "c"], "+-+", times=times, counts=[10**9, 2, 0], utilities=prices)
    tasks = {
        "counts and utilities": cm.Task(sales, cm.MinUtility(8.2), cm.TopK(4, "utility")),
        "occurrences": cm.Task(sales.occurrences(), cm.MinSupport(3), cm.MaxSpan(3)),
        "itemsets": cm.Task(baskets, cm.MinSupport("40%"), cm.MaxSupport(3), shape, costs, cm.MinRatio(0.5, "+")),
        "condensed": cm.Task(baskets, cm.Closed("solutions"), cm.MinScore("chi2", 0.1, "+"), cm.TopK(4, "area")),
        "graph": cm.Task(baskets, cm.ConnectedClosed(["ab", "bc"]), cm.DeltaClosed(0.1), cm.Skyline("support", "size")),
        "matrix": cm.Task(baskets, cm.ReifiedMatrix("item", "->", ">=", 2), cm.Connected(["ab"]), cm.Free()),
        "sequences": cm.Task(paths, cm.MaxGap(1), cm.MaxDelay("2h"), cm.Regex("a.*"), cm.MaxSpan(3), cm.MaxSize(3)),
        "events": cm.Task(visits, cm.MinDelay(0.5), cm.MinGap(0), cm.MaxDuration(3), cm.Maximal(), cm.Excludes("b")),
        "missing symbols": cm.Task(cm.Sequences([["a", None, "b", "c"]], times=[range(4)]), cm.MaxGap(0)),
        "findings": cm.Task(baskets, cm.Significant(0.9, "+"), cm.Diverse(0.5), cm.TopK(2, "p_value", "+")),
        "predicate": cm.Task(paths, cm.WhereEmbedding(len)),
        "rules from a file": from_file,
        "sets": cm.PatternSets(cm.Task(baskets, cm.MinSupport(2)), 2, cm.NoOverlap(records=False), cm.MinCovered(5)),
    }
    results = {f"patterns of {name}": cm.mine(task, "asp", jobs=1) for name, task in tasks.items()}
    rules = cm.rules(cm.mine(cm.Task(baskets, cm.MinSupport(2)), "sat", jobs=1), min_confidence=0.5)
    features = PatternFeatures(2, [cm.MaxGap(0)], kind="sequences", backend="sat").fit(["abc", "abd", "bc"], [0, 1, 0])
    return {
        "transactions": baskets,
        "timed sequences": paths,
        "event sequences": visits,
        **tasks,
        **results,
        "cut-off patterns": cm.mine(tasks["itemsets"], "sat", limit=2, jobs=1),
        "pattern": results["patterns of sequences"].sorted()[1],
        "pattern set": results["patterns of sets"].sorted()[0],
        "samples": cm.sample(tasks["itemsets"], 5, "support", "exact", "sat", seed=1, jobs=1),
        "estimate": cm.estimate(tasks["sequences"], backend="sat", seed=1, jobs=1),
        "rules": rules,
        "rule": rules.sorted()[0],
        "class rules": cm.rules(cm.Task(paths, cm.MaxDelay("2h")), classes=True, by="lift", backend="sat", jobs=1),
        "comparison": cm.compare(tasks["sequences"], ["sat", "asp"]),
        "features": features,
        "features of measurements": PatternFeatures(1, bins=2, backend="sat").fit([[1, "f"], [2, "m"], [5, "f"]]),
    }


def observe(value):
    """All that a user can get out of an object, as plain data."""
    if isinstance(value, cm.Transactions | cm.Sequences | cm.EventSequences):
        timed = [] if value.kind == "itemsets" else cm.mine(cm.Task(value, cm.MaxDelay(3600)), "sat", jobs=1).sorted()
        return [value.kind, list(value), value.labels, list(value.ids), [pattern.symbols for pattern in timed]]
    if isinstance(value, cm.Task | cm.PatternSets):
        return [repr(value), observe(value.data), list(map(observe, cm.mine(value, "asp", jobs=1).sorted()))]
    if isinstance(value, cm.Patterns):
        more = [getattr(value, name, None) for name in ("method", "seed", "total_weight", "error_bound")]
        more += [list(value.correction)] if value.correction else []
        more += [value.measure("utility").tolist()] if "with utilities" in repr(value.data) else []
        rows = list(map(observe, value))
        return [value.backend, value.stopped_by, value.statistics["seconds"], more, rows, observe(value.data)]
    if isinstance(value, cm.Pattern):
        is_ordered = not isinstance(value, cm.PatternSet) and value._matcher.data.kind != "itemsets"
        members = list(map(observe, getattr(value, "patterns", ())))
        embeddings = list(value.embeddings.items()) if is_ordered else None
        return [value.symbols, value.support, value.cover, value.size, value.measure("area"), embeddings, members]
    if isinstance(value, cm.Rules):
        return [value.backend, value.complete, list(map(observe, value)), value.measure("leverage").tolist()]
    if isinstance(value, cm.Rule):
        return [value.antecedent, value.consequent, value.support, value.confidence, value.lift]
    if isinstance(value, cm.Comparison):
        return [value.agree, [[run.backend, run.solve_seconds, run.size, observe(run.patterns)] for run in value.runs]]
    if isinstance(value, PatternFeatures):
        matrix = value.transform([[0, "m"], [9, "f"]] if value.bins else ["abc", "acb", "x"]).toarray().tolist()
        return [value.get_feature_names_out().tolist(), matrix, [pattern.cover for pattern in value.patterns_]]
    return repr(value)


def as_json(value):
    return json.loads(json.dumps(observe(value)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    objects, folder = examples(), Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    observed = {name: as_json(value) for name, value in objects.items()}
    (folder / "objects.pickle.gz").write_bytes(gzip.compress(pickle.dumps(objects), mtime=0))
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in observed.items())
    (folder / "observed.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
