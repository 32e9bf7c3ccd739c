import pickle
import random

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator

import cpminer as cm
from cpminer.compat.sklearn import PatternFeatures
from tests.support.brute import brute_force, solutions
from tests.support.cases import random_data

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("kind", "rules"),
    [
        ("itemsets", []),
        ("sequences", []),
        ("sequences", [cm.MaxGap(0)]),
        ("sequences", [cm.MaxDelay(2)]),
        ("events", [cm.MaxSpan(2)]),
    ],
)
def test_features_are_the_covers_in_other_data(kind, rules):
    for seed in range(8):
        rng = random.Random(seed)
        (train, train_times), (test, test_times) = random_data(rng, kind), random_data(rng, kind)
        features = PatternFeatures(1, [cm.MaxSize(3), *rules], kind=kind).fit(train, train.labels)
        expected = brute_force(cm.Task(train, cm.MaxSize(3), *rules), train_times)
        assert {p.symbols: p.support for p in features.patterns_} == expected
        covers = solutions(cm.Task(test, *rules), test_times)
        matrix = features.transform(test)
        assert matrix.format == "csr"
        assert matrix.toarray().tolist() == [
            [record in covers.get(p.symbols, ()) for p in features.patterns_] for record in range(len(test))
        ]


def test_a_grid_search_finds_the_size_that_explains_the_labels():
    rng = random.Random(0)
    records = [rng.sample("abcd", 4) for _ in range(60)]
    labels = [record.index("a") < record.index("b") for record in records]
    pipeline = make_pipeline(PatternFeatures(kind="sequences"), DecisionTreeClassifier(random_state=0))
    best = [cm.MaxSize(2), cm.TopK(3, by="chi2")]
    search = GridSearchCV(
        pipeline, {"patternfeatures__constraints": [[cm.MaxSize(1)], best]}, cv=3, error_score="raise"
    )
    search.fit(records, labels)
    assert (search.best_params_, search.best_score_) == ({"patternfeatures__constraints": best}, 1)
    assert "a -> b" in search.best_estimator_[0].get_feature_names_out()
    assert pickle.loads(pickle.dumps(search)).predict([list("ab"), list("bza")]).tolist() == [True, False]


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, pd.DataFrame])
def test_one_hot_tables(form):
    features = PatternFeatures(2).fit(form([[1, 1, 0], [1, 1, 0], [1, 0, 1]]))
    assert features.get_feature_names_out().tolist() == ["{0}", "{1}", "{0, 1}"]
    assert features.transform(form([[0, 1, 1], [0, 0, 0], [3, 1, 0]])).toarray().tolist() == [
        [0, 1, 0],
        [0] * 3,
        [1] * 3,
    ]


def test_a_column_of_records():
    frame = pd.DataFrame({"basket": [["a", "b"], ["a"]], "age": [30, 40]})
    columns = ColumnTransformer([("has", PatternFeatures(1), "basket")], remainder="passthrough", sparse_threshold=0)
    assert columns.fit_transform(frame).tolist() == [[1, 1, 1, 30], [1, 0, 0, 40]]


def test_sampled_features_are_different_solutions_and_follow_the_seed():
    records = ["abcdef", "abcde", "bcdef"]
    features = PatternFeatures(2, n_samples=20, random_state=3)
    drawn = [p.symbols for p in features.fit(records).patterns_]
    assert 1 < len(drawn) == len(set(drawn)) <= 20
    assert set(drawn) < set(brute_force(cm.Task(cm.Transactions(records), cm.MinSupport(2))))
    assert [p.symbols for p in clone(features).fit(records).patterns_] == drawn
    assert [p.symbols for p in clone(features).set_params(random_state=4).fit(records).patterns_] != drawn


def test_no_patterns_and_no_records():
    with pytest.warns(cm.MiningWarning, match="no features"):
        assert PatternFeatures(3).fit_transform(["a", "b"]).shape == (2, 0)
    assert PatternFeatures(1).fit(["ab"]).transform([]).shape == (0, 3)


def test_mistakes_are_named():
    with pytest.raises(NotFittedError):
        PatternFeatures().transform(["a"])
    with pytest.raises(cm.DataError, match="kind='sequences'"):
        PatternFeatures().fit(cm.Sequences(["ab"]))
    with pytest.raises(cm.TaskError, match="kind must be"):
        PatternFeatures(kind="graphs").fit(["a"])
    with pytest.raises(cm.DataError, match="2 labels for 1 records"):
        PatternFeatures().fit(["a"], [0, 1])


def test_an_array_is_matched_with_a_frame_by_position():
    frame = pd.DataFrame({"a": [1, 1, 0], "b": [1, 0, 1]})
    expected = [[1, 1, 1], [1, 0, 0], [0, 1, 0]]
    for fitted, transformed in [(frame, frame.to_numpy()), (frame.to_numpy(), frame), (frame, frame[["b", "a"]])]:
        assert PatternFeatures().fit(fitted).transform(transformed).toarray().tolist() == expected
    with pytest.raises(cm.DataError, match="3 columns"):
        PatternFeatures().fit(frame).transform(np.ones((2, 3)))


@pytest.mark.filterwarnings("ignore::cpminer.MiningWarning", "ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("options", [{}, {"bins": 3}, {"cuts": 2, "constraints": (cm.MaxSize(2),)}], ids=str)
def test_the_checks_of_scikit_learn(options):
    results = check_estimator(PatternFeatures(**options), on_fail=None)
    assert [(each["check_name"], each["exception"]) for each in results if each["status"] == "failed"] == []
    assert sum(each["status"] == "passed" for each in results) > 30


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [[[1, 1, 0], [1, 1, 0], [1, 0, 1]], [[0, 1], [1, 0], [1, 1]], [[3, 0, 1], [0, 2, 2]]])
@pytest.mark.parametrize("form", [np.array, lambda rows: pd.DataFrame(rows).add_prefix("c"), sparse.csr_matrix])
def test_the_rows_of_a_table_as_lists(rows, form):
    features = PatternFeatures(1).fit(form(rows))
    expected = features.transform(form(rows)).toarray().tolist()
    for given in (rows, tuple(map(tuple, rows)), list(np.array(rows)), np.array(rows, object), pd.Series(rows)):
        assert features.transform(given).toarray().tolist() == expected


def test_lists_are_items_where_they_are_no_rows():
    rows = [[1, 1, 0], [1, 0, 1]]
    features = PatternFeatures(1, [cm.MaxSize(1)]).fit(rows)
    assert features.get_feature_names_out().tolist() == ["{0}", "{1}", "{2}"]
    assert features.transform([[2], [0, 1]]).toarray().tolist() == [[0, 0, 1], [1, 1, 0]]
    with pytest.warns(cm.MiningWarning, match="all the items"):
        assert features.transform([[0, 1, 2]]).toarray().tolist() == [[1, 1, 1]]
    with pytest.raises(cm.DataError, match="4 columns"):
        features.transform([[0, 1, 1, 0]])
    assert PatternFeatures(1, [cm.MaxSize(1)]).fit([[0], [1], [2]]).transform([[1, 1, 1]]).nnz == 1
    with pytest.warns(cm.MiningWarning, match="no column of X"):
        PatternFeatures(1).fit([["tea"]]).transform(np.ones((1, 1)))


PEOPLE = {"age": [20, 30, 40, 50, None], "sex": ["f", "f", "m", None, "m"], "ill": [True, True, False, False, None]}
STRANGERS = {"ill": [True, None, False], "age": [5, 34, 99], "sex": ["x", "m", None]}


def held(features, X):
    names = features.get_feature_names_out()
    return [{name.strip("{}") for name in names[row > 0]} for row in features.transform(X).toarray()]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "form", [pd.DataFrame, lambda table: pd.DataFrame(table).convert_dtypes(), pl.DataFrame, pa.table]
)
@pytest.mark.parametrize(
    ("options", "ages"),
    [({"bins": 2}, ["age=-inf..35", "age=-inf..35", "age=35..inf"]), ({"cuts": 1}, ["age<=30", "age>30", "age>30"])],
)
def test_thresholds_come_from_fit(form, options, ages):
    fitted = PatternFeatures(1, [cm.MaxSize(1)], **options).fit(form(PEOPLE))
    assert sorted(fitted.patterns_.supports) == [2] * 6
    for features in (fitted, pickle.loads(pickle.dumps(fitted.without_records()))):
        assert held(features, form(STRANGERS)) == [{ages[0], "ill=True"}, {ages[1], "sex=m"}, {ages[2], "ill=False"}]
        assert held(features, [[99, "f", None]]) == [{ages[2], "sex=f"}]


@pytest.mark.parametrize("form", [np.array, list, sparse.csr_matrix])
def test_cuts_find_the_rule_behind_the_labels(form):
    X = [[float(a), float(b)] for a in range(8) for b in range(8)]
    y = [[a > 3 and b <= 1] for a, b in X]
    features = PatternFeatures(1, [cm.MaxSize(2), cm.TopK(1, by="chi2")], cuts=3).fit(form(X), y)
    assert features.get_feature_names_out().tolist() == ["{x0>3, x1<=1}"]
    assert features.transform(form([[3.5, -7], [3, 0]])).toarray().tolist() == [[1], [0]]


def test_a_column_of_flags_keeps_its_values():
    assert PatternFeatures(1, bins=3).fit([[0], [1]]).get_feature_names_out().tolist() == ["{x0=0}", "{x0=1}"]


def test_mistakes_with_measurements_are_named():
    table = pd.DataFrame(PEOPLE)
    features = PatternFeatures(bins=2).fit(table)
    for call, message in [
        (lambda: features.transform(table[["age", "ill"]]), "no column 'sex'"),
        (lambda: features.transform(table.assign(age="old")), "'age' held numbers.*'old'"),
        (lambda: PatternFeatures(bins=2).fit([["a", "b"], ["c"]]), "need a table"),
        (lambda: PatternFeatures(bins=2).fit(table.assign(day=pd.Timestamp(0))), "'day' holds times"),
        (lambda: PatternFeatures(bins=2, cuts=2).fit(table), "not both"),
        (lambda: PatternFeatures(cuts=0).fit(table), "cuts must be"),
        (lambda: PatternFeatures(cuts=2, kind="events").fit(table), "itemsets"),
    ]:
        with pytest.raises(cm.MiningError, match=message):
            call()
    with pytest.warns(cm.MiningWarning, match="'age' is read as an item.*bins="):
        PatternFeatures().fit(table[["age"]].dropna())
    with pytest.warns(cm.MiningWarning, match="'age' holds text"):
        PatternFeatures(bins=2).fit(table.assign(age=["20", "30.5", "40", "50", "?"]))


def test_the_matrix_keeps_to_the_limit(monkeypatch):
    features = PatternFeatures(1).fit(["abcdefgh"])
    monkeypatch.setattr(cm.limits, "result_bytes", 100_000)
    assert features.transform(["abcdefgh"]).nnz == 255
    with pytest.raises(cm.LimitError, match="the matrix"):
        features.transform(["abcdefgh"] * 100)


def test_labels_do_not_cost_a_dataset_its_counts_utilities_or_occurrences():
    data = cm.Sequences(["aab", "", "cb"], counts=[10, 1, 1], utilities=[[1, 1, 1], [], [500, 1]]).occurrences()
    features = PatternFeatures(1, [cm.MinUtility(30), cm.MinRatio(1, "+")], kind="sequences")
    matrix = features.fit_transform(data, list("+++--"))
    assert {"".join(pattern): pattern.support for pattern in features.patterns_} == {"ab": 20, "aab": 10}
    assert matrix.toarray().T.tolist() == [[1, 1, 0, 0, 0], [1, 0, 0, 0, 0]]
    with pytest.raises(cm.DataError, match="the label of its sequence"):
        features.fit(data, list("++---"))
    with pytest.raises(cm.DataError, match="bins divides the columns of a table"):
        PatternFeatures(bins=2).fit(cm.Transactions([[1, 2], [3, 4]], counts=[1, 5]))
