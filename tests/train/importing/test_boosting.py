"""Gradient-boosted trees of three libraries."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import GradientBoostingClassifier, HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import hartool
from hartool.errors import InputError
from support.device import assert_bit_exact, emulated
from support.needs import package


def of(library, name, **settings):
    package(library)
    return getattr(import_module(library), name)(n_estimators=30, n_jobs=1, **settings)


BOOSTERS = {
    "plain": lambda: GradientBoostingClassifier(n_estimators=30),
    "histograms": lambda: HistGradientBoostingClassifier(max_iter=30),
    "xgboost": lambda: of("xgboost", "XGBClassifier"),
    "lightgbm": lambda: of("lightgbm", "LGBMClassifier", verbose=-1),
    "scaled": lambda: make_pipeline(StandardScaler(), of("xgboost", "XGBClassifier", max_depth=2)),
}


def table(classes, seed):
    """The classes overlap and differ in size, and one feature has few values."""
    rng = np.random.default_rng(seed)
    labels = np.minimum(rng.integers(0, classes + 1, 800), classes - 1)
    rows = rng.standard_normal((800, 5)) + np.sin(labels[:, None] * np.arange(1, 6))
    return pd.DataFrame(
        np.column_stack([rows * [1, 10, 100, 0.01, 1], rows[:, 0].round()]), columns=list("abcdef")
    ), labels


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("booster", BOOSTERS)
def test_boosted_trees_keep_their_answers_on_new_rows(booster, classes):
    (rows, labels), new = table(classes, 0), table(classes, 1)[0]
    estimator = BOOSTERS[booster]().fit(rows, labels)
    model = hartool.convert(estimator, rows)
    found = assert_bit_exact(emulated(model), model, model.encoding.counts(new.to_numpy()))
    assert (found["label"] == estimator.predict(new)).mean() >= 0.99


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (
            lambda: GradientBoostingClassifier(n_estimators=3, init=LogisticRegression(max_iter=999)),
            "plain boosting",
        ),
        (lambda: HistGradientBoostingClassifier(max_iter=3, categorical_features=["f"]), "categories"),
        (lambda: of("lightgbm", "LGBMClassifier", linear_tree=True, verbose=-1), "plain boosting"),
    ],
)
def test_what_is_not_a_sum_of_plain_trees_is_refused(make, said):
    rows, labels = table(3, 0)
    with pytest.raises(InputError, match=said):
        hartool.convert(make().fit(rows := rows.abs(), labels), rows)
