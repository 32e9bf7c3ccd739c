import inspect
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from mlxtend import frequent_patterns as theirs
from mlxtend.preprocessing import TransactionEncoder
from sklearn.base import clone

import cpminer as cm
from cpminer.compat import mlxtend as ours
from tests.support.memory import peak_of

pytestmark = [pytest.mark.quick, pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::RuntimeWarning")]

# Thresholds that no ratio of these small counts meets exactly: there mlxtend is at the mercy of rounding.
THRESHOLDS = {
    "confidence": 0.6001,
    "lift": 1.0001,
    "support": 0.3001,
    "leverage": 0.0101,
    "conviction": 1.1001,
    "zhangs_metric": 0.1001,
    "antecedent support": 0.5001,
}


def onehot(seed):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(rng.random((24, 7)) < [0.8, 0, 0.5, seed % 2 or 0.6, 0.7, 0.3, 0.6], columns=list("gfedcba"))


def with_unknowns(seed):
    return onehot(seed).astype(float).mask(np.random.default_rng(seed + 99).random((24, 7)) < 0.1)


def assert_same(found, expected):
    assert list(found.columns) == list(expected.columns)
    keys = [name for name in ("itemsets", "antecedents", "consequents") if name in found]

    def rows(frame):
        return dict(zip(map(tuple, frame[keys].to_numpy()), frame.drop(columns=keys).to_numpy(float), strict=True))

    mine, others = rows(found), rows(expected)
    assert (mine.keys(), len(found)) == (others.keys(), len(expected))
    np.testing.assert_allclose([mine[key] for key in others], list(others.values()), atol=1e-9)


@pytest.mark.parametrize("name", theirs.__all__)
def test_signatures(name):
    def parameters(module):
        listed = inspect.signature(getattr(module, name)).parameters.values()
        return [(p.name, list(p.default) if isinstance(p.default, tuple) else p.default) for p in listed]

    assert parameters(ours) == parameters(theirs)


@pytest.mark.parametrize("name", ["apriori", "fpgrowth", "fpmax", "hmine"])
@pytest.mark.parametrize("seed", range(6))
def test_itemsets(name, seed):
    options = {"min_support": [0.1, 0.25, 1 / 3][seed % 3], "use_colnames": seed < 3, "max_len": [None, 3][seed % 2]}
    frame = onehot(seed)
    expected = getattr(theirs, name)(frame, **options)
    for form in (frame, frame.astype(int), frame.astype("boolean"), frame.astype(pd.SparseDtype(bool, False))):
        assert_same(getattr(ours, name)(form, **options), expected)


def test_apriori_keeps_the_order_of_the_rows():
    pd.testing.assert_frame_equal(ours.apriori(onehot(0), 0.2), theirs.apriori(onehot(0), 0.2))


@pytest.mark.parametrize(("metric", "threshold"), THRESHOLDS.items())
@pytest.mark.parametrize("seed", range(2))
def test_rules(metric, threshold, seed):
    itemsets = theirs.apriori(onehot(seed), 0.2, use_colnames=True)
    expected = theirs.association_rules(itemsets, metric=metric, min_threshold=threshold)
    assert len(expected) > 0
    assert_same(ours.association_rules(itemsets, metric=metric, min_threshold=threshold), expected)


@pytest.mark.parametrize("options", [{"support_only": True}, {"return_metrics": ["lift", "jaccard"]}])
def test_rule_options(options):
    itemsets = (theirs.fpmax if "support_only" in options else theirs.apriori)(onehot(0), 0.2)
    options |= {"min_threshold": 0.2101}
    assert_same(ours.association_rules(itemsets, **options), theirs.association_rules(itemsets, **options))


@pytest.mark.parametrize("seed", range(3))
def test_unknown_cells(seed):
    frame, options = with_unknowns(seed), {"min_support": 0.3, "null_values": True, "use_colnames": True}
    assert_same(ours.fpmax(frame, **options), theirs.fpmax(frame, **options))
    itemsets = theirs.fpgrowth(frame, **options)
    assert_same(ours.fpgrowth(frame, **options), itemsets)
    pairs = itemsets[itemsets["itemsets"].map(len) <= 2]
    arguments = (pairs, len(frame), frame, True, "confidence", 0.6001)
    assert_same(ours.association_rules(*arguments), theirs.association_rules(*arguments))


def test_the_measures_of_cm_rules_are_mlxtends():
    frame = onehot(1)
    task = cm.Task(cm.Transactions([frame.columns[row] for row in frame.to_numpy()]), cm.MinSupport(0.2))
    expected = theirs.association_rules(theirs.apriori(frame, 0.2, True), min_threshold=0.5001)
    expected = expected.drop(columns="representativity")
    rules = cm.rules(task, 0.5001)
    sides = {f"{side}s": [frozenset(getattr(rule, side)) for rule in rules] for side in ("antecedent", "consequent")}
    numbers = {
        name: rules.measure(name.replace(" ", "_")) / (len(frame) if name.endswith("support") else 1)
        for name in expected.columns[2:]
    }
    assert_same(pd.DataFrame(sides | numbers), expected)


@pytest.mark.parametrize(
    ("hits", "total", "share"),
    [(7, 100, 0.07), (5, 6, 5 / 6), (2, 3, np.float32(2 / 3)), (5, 6, Fraction(5, 6)), (4, 4, 1)],
)
def test_a_support_that_is_met_exactly(hits, total, share):
    frame = pd.DataFrame({10: np.arange(total) < hits, 20: np.arange(total) < hits - 1})
    assert ours.fpgrowth(frame, share, use_colnames=True)["itemsets"].tolist() == [{10}]


def test_a_confidence_that_is_met_exactly():
    itemsets = ours.apriori(pd.DataFrame({"a": [1, 1, 1, 1, 0], "b": [1, 1, 1, 0, 0]}), 0.2, True)
    assert sorted(ours.association_rules(itemsets, min_threshold=0.75)["confidence"]) == pytest.approx([0.75, 1])


@pytest.mark.parametrize("use_colnames", [False, True])
def test_missing_supports_are_counted_in_the_original_frame(use_colnames):
    frame = onehot(0)
    maximal = ours.fpmax(frame, 0.2, use_colnames=use_colnames)
    with pytest.raises(KeyError, match="df_orig"):
        ours.association_rules(maximal)
    every = theirs.association_rules(theirs.apriori(frame, 0.2, use_colnames), min_threshold=0.5001)
    expected = every[
        list(map(set(maximal["itemsets"]).__contains__, map(frozenset.union, every.antecedents, every.consequents)))
    ]
    assert_same(ours.association_rules(maximal, df_orig=frame, min_threshold=0.5001), expected)


@pytest.mark.parametrize("frame", [onehot(0), onehot(0)[:0], pd.DataFrame()])
def test_empty_results_have_their_columns(frame):
    itemsets = ours.fpgrowth(frame, 1.0)
    assert (list(itemsets.columns), len(itemsets)) == (["support", "itemsets"], 0)
    assert ours.association_rules(itemsets).shape == (0, 14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ours.apriori(pd.DataFrame({"a": [0, 2]})), "column 'a' holds 2"),
        (lambda: ours.apriori(pd.DataFrame({"a": ["yes"]})), "column 'a' holds 'yes'"),
        (lambda: ours.fpgrowth(with_unknowns(0)), "null_values=True"),
        (lambda: ours.fpgrowth(pd.DataFrame({"a": [True, None]}, dtype="boolean")), "null_values=True"),
        (lambda: ours.fpmax([["a"]]), "pandas DataFrame"),
        (lambda: ours.apriori(onehot(0), 0), "min_support"),
        (lambda: ours.association_rules(onehot(0)), '"itemsets"'),
        (lambda: ours.association_rules(theirs.apriori(onehot(0)), metric="fame"), "unknown metric"),
        (lambda: ours.association_rules(theirs.apriori(onehot(0)), null_values=True), "df_orig"),
    ],
)
def test_mistakes_are_value_errors_as_in_mlxtend(call, message):
    with pytest.raises(cm.MiningError, match=message) as raised:
        call()
    assert isinstance(raised.value, ValueError)


@pytest.mark.parametrize("seed", range(3))
def test_the_encoder_is_mlxtends(seed):
    frame = onehot(seed)
    baskets = [[*frame.columns[row], *frame.columns[row][:1]] for row in frame.to_numpy()] + [[]]
    mine, other = (
        pickle.loads(pickle.dumps(clone(ours.TransactionEncoder()).fit(baskets))),
        TransactionEncoder().fit(baskets),
    )
    assert vars(mine) == vars(other)
    matrix, expected = mine.transform(baskets[::2]), other.transform(baskets[::2])
    np.testing.assert_array_equal(matrix, expected, strict=True)
    np.testing.assert_array_equal(mine.get_feature_names_out(), other.get_feature_names_out(), strict=True)
    stored = mine.transform(baskets[::2], sparse=True)
    np.testing.assert_array_equal(stored.toarray(), expected, strict=True)
    assert mine.inverse_transform(matrix) == mine.inverse_transform(stored) == other.inverse_transform(expected)
    pd.testing.assert_frame_equal(
        *(each.set_output(transform="pandas").fit_transform(baskets) for each in (mine, other))
    )
    assert mine.set_output(transform="polars").fit_transform(iter(baskets[::2])).rows() == list(map(tuple, expected))


def test_the_encoder_names_mistakes_and_skips_missing_values():
    encoder = ours.TransactionEncoder()
    with pytest.raises(cm.TaskError, match="not fitted"):
        encoder.transform([["tea"]])
    assert encoder.fit_transform([["tea", None], ["jam", np.nan]]).tolist() == [[False, True], [True, False]]
    with pytest.raises(KeyError, match="'bun' has no column"):
        encoder.transform([["bun"]])
    with pytest.raises(cm.DataError, match="2 columns"):
        encoder.inverse_transform([[1, 0, 1]])


def ones(columns):
    return pd.DataFrame(np.ones((4, columns), bool))


@pytest.mark.parametrize(
    "prepare",
    [
        lambda: (ours.fpgrowth, ones(15)),
        lambda: (ours.apriori, ones(320), 0.5, True, 2),
        lambda: (ours.association_rules, ours.apriori(ones(10))),
        lambda: (ours.association_rules, ours.apriori(ones(200), max_len=2)),
        lambda: (ours.association_rules, ours.apriori(ones(9)), 4, ones(9), True),
    ],
)
def test_what_the_limit_allows_stays_within_it(prepare, monkeypatch):
    function, *arguments = prepare()
    ours.apriori(ones(2))
    peak = peak_of(lambda: function(*arguments))
    monkeypatch.setattr(cm.limits, "result_bytes", peak)
    with pytest.raises(cm.LimitError, match="result_bytes"):
        function(*arguments)
    monkeypatch.setattr(cm.limits, "result_bytes", 2 * peak)
    assert len(function(*arguments)) > 10_000


def test_an_endless_search_is_refused_within_the_limit(monkeypatch):
    ours.apriori(ones(2))
    monkeypatch.setattr(cm.limits, "result_bytes", 100 << 20)

    def refused():
        with pytest.raises(cm.LimitError, match=r"frame of itemsets.*raise min_support"):
            ours.fpgrowth(ones(40))

    assert peak_of(refused) < 100 << 20


def test_the_encoder_does_not_drop_counts():
    with pytest.raises(cm.DataError, match="no place for the counts"):
        ours.TransactionEncoder().fit_transform(cm.Transactions(["ab"], counts=[5]))
