"""A user's own scikit-learn estimator, from `convert` to the device."""

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression, RidgeClassifier, SGDClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, Normalizer, RobustScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

import hartool
from hartool.errors import InputError
from hartool.graph.stream import Results, run
from hartool.quantize.evaluator import run_fixed
from support.device import GCC, assert_bit_exact, emulated, succeeds
from support.motion import blobs
from support.needs import reference_data, tool

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def answers(model, rows, fixed=True):
    encoding = model.encoding
    decided = (
        run_fixed(model.fixed, encoding.counts(rows))
        if fixed
        else run(model.reference, encoding.centre(rows))
    )
    return np.array(model.labels)[Results.of(decided).label]


def agreement(estimator, model, rows, fixed=True):
    return (answers(model, rows, fixed) == estimator.predict(rows).astype(str)).mean()


def halves(classes=3, count=200, **shape):
    """Rows and labels to fit to, and as many other rows."""
    rows, labels = blobs(classes, 2 * count, **shape)
    return rows[::2], labels[::2], rows[1::2]


def mlp(*hidden, **settings):
    return MLPClassifier(hidden, learning_rate_init=0.02, max_iter=20, random_state=0, **settings)


ESTIMATORS = {
    "logistic": (StandardScaler(), LogisticRegression()),
    "svm": (MaxAbsScaler(), StandardScaler(with_mean=False), LinearSVC()),
    "ridge": (RidgeClassifier(),),
    "sgd": (RobustScaler(), "passthrough", SGDClassifier(random_state=0, fit_intercept=False)),
    "lda": (make_pipeline(StandardScaler(), PCA(6, whiten=True)), LinearDiscriminantAnalysis()),
    "relu": (MinMaxScaler((-1, 1)), mlp(16, 8)),
    "tanh": (StandardScaler(), PCA(4), MinMaxScaler((-2, 2)), mlp(24, activation="tanh")),
    "sigmoid": (StandardScaler(), mlp(8, activation="logistic")),
    "identity": (StandardScaler(), mlp(8, 5, activation="identity")),
    "tree": (StandardScaler(), DecisionTreeClassifier(max_depth=5, random_state=0)),
    "projected": (StandardScaler(), PCA(5), RandomForestClassifier(15, random_state=0)),
}


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("steps", ESTIMATORS.values(), ids=ESTIMATORS)
def test_it_gives_the_estimators_answers_whatever_the_sizes_of_the_features(steps, classes):
    rows, labels, unseen = halves(classes, spread=1.5)
    sizes, offsets = np.append(np.geomspace(1e-3, 1e3, 11), 0), np.arange(12) % 3 * 50.0
    estimator = make_pipeline(*steps).fit(rows * sizes + offsets, np.array([3, 7, 10, 200])[labels])
    model = hartool.convert(estimator, rows * sizes + offsets)
    assert model.classes == ("3", "7", "10", "200")[:classes]
    assert agreement(estimator, model, unseen * sizes + offsets, fixed=False) == 1
    assert agreement(estimator, model, unseen * sizes + offsets) >= 0.99


@pytest.mark.parametrize(
    ("width", "shaped", "settings"),
    [
        (20, lambda rows: 1 / (1 + np.exp(-rows)), {}),
        (20, lambda rows: 1e-3 / (1 + np.exp(-rows)), {"min_samples_leaf": 5}),
        (20, lambda rows: np.rint(3 * rows) / 10, {}),
        (561, lambda rows: np.tanh(rows / 9), {}),
    ],
    ids=["within 0 to 1", "tiny, with shares in the leaves", "few values", "561 features"],
)
@pytest.mark.slow
def test_a_forest_agrees_on_999_of_1000_new_rows(width, shaped, settings):
    rows, labels = blobs(6, 1500, width, spread=0.4 * np.sqrt(width))
    rows = shaped(rows)
    forest = RandomForestClassifier(30, random_state=0, **settings).fit(rows[::9], labels[::9])
    assert forest.score(rows[1::9], labels[1::9]) < 0.9  # so that many rows are close calls
    model = hartool.convert(forest, rows[::9])
    assert agreement(forest, model, np.delete(rows, np.s_[::9], axis=0)) >= 0.999
    if width == 561:
        assert_bit_exact(emulated(model, flags=["-O0"]), model, model.encoding.counts(rows[::300]))


def test_a_forest_agrees_on_uci_har_whose_features_crowd_together_at_rest():
    data = hartool.read_data(reference_data("uci_har"))
    rows, labels = (
        np.concatenate([getattr(r, name) for r in data.recordings]) for name in ("samples", "labels")
    )
    forest = RandomForestClassifier(20, random_state=0).fit(rows[:7000:3], labels[:7000:3])
    assert agreement(forest, hartool.convert(forest, rows[:7000:3]), rows[7000:]) >= 0.999


@pytest.mark.slow
def test_a_forest_of_over_65535_nodes_runs_on_the_device():
    rng = np.random.default_rng(0)
    rows = rng.random((12_000, 4))
    forest = ExtraTreesClassifier(9, random_state=0).fit(rows, rng.integers(5, size=len(rows)))
    model = hartool.convert(forest, rows)
    assert len(model.fixed.stages[0].trees.feature) > 70_000
    assert model.training["findings"]["agreement_with_the_estimator"] >= 0.999
    assert_bit_exact(emulated(model, cc=GCC, flags=["-O0"]), model, model.encoding.counts(rows[:60]))


def test_two_calls_give_c_that_builds_and_the_model_survives_its_file(tmp_path):
    rows, labels, unseen = halves()
    table = pd.DataFrame(rows, columns=[f"feature {at} */" for at in range(12)])
    stump = DecisionTreeClassifier(min_samples_leaf=len(rows)).fit(table, labels)
    for estimator in (stump, LogisticRegression().fit(table, np.array(["int", "*/", "走路"])[labels])):
        model = hartool.convert(estimator, table[table.columns[::-1]])
        hartool.export(model, tmp_path)
        succeeds([tool("gcc"), "-Wall", "-Wextra", "-Werror", "-c", "model.c"], tmp_path)
    hartool.save_model(model, tmp_path / "model.hartool")
    again = hartool.load_model(tmp_path / "model.hartool")
    assert [channel.name for channel in again.signature.channels] == list(table)
    assert (answers(again, unseen) == estimator.predict(pd.DataFrame(unseen, columns=table.columns))).all()


def test_confidence_is_the_estimators_own_or_calibrated_on_the_given_labels():
    rows, labels, unseen = halves(count=12, spread=2.5)
    estimator = LogisticRegression(C=100).fit(rows, labels)
    own, calibrated = (
        Results.of(run(model.reference, model.encoding.centre(unseen))).confidence
        for model in (hartool.convert(estimator, unseen), hartool.convert(estimator, unseen, labels))
    )
    np.testing.assert_allclose(own, estimator.predict_proba(unseen).max(axis=1), atol=1e-5)
    assert own.mean() > calibrated.mean() + 0.1
    assert calibrated.mean() == pytest.approx(estimator.score(unseen, labels), abs=0.02)


class Tweaked(LogisticRegression):
    pass


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (SVC(), "a SVC"),
        (AdaBoostClassifier(n_estimators=1), "a AdaBoostClassifier"),
        (LinearRegression(), "a LinearRegression"),
        (Tweaked(), "a Tweaked"),
        (GridSearchCV(RidgeClassifier(), {}), "a GridSearchCV.*best_estimator_"),
        (make_pipeline(Normalizer(), LogisticRegression()), "a Normalizer"),
        (make_pipeline(MinMaxScaler(clip=True), LogisticRegression()), "MinMaxScaler with clip"),
        (make_pipeline(StandardScaler(), PCA()), "a PCA"),
    ],
)
def test_anything_else_is_refused_by_name(estimator, message):
    rows, labels = blobs()
    with pytest.raises(InputError, match=message):
        hartool.convert(estimator.fit(rows, labels), rows)


def test_unusable_estimators_rows_and_labels_are_refused():
    rows, labels = blobs()
    fitted, several = RidgeClassifier().fit(rows, labels), np.column_stack([labels == 0, labels < 2])
    for arguments, message in [
        ((RandomForestClassifier(), rows), "not fitted"),
        ((DecisionTreeClassifier().fit(rows, several), rows), "several labels"),
        ((mlp(2).fit(rows, several), rows), "several labels"),
        ((DecisionTreeClassifier().fit(rows, 0 * labels), rows), "1 classes"),
        ((fitted, rows[:, :5]), r"shape \(180, 5\)"),
        ((fitted, "rows.csv"), "not a table"),
        ((fitted, np.where(rows > 2, np.nan, rows)), "NaN"),
        ((fitted, rows, labels + 1), "labels do not fit"),
    ]:
        with pytest.raises(InputError, match=message):
            hartool.convert(*arguments)
