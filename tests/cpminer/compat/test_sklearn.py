import pickle
import random

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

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
