"""`hf-svm` on HAPT against its features and its budget of vectors."""

from dataclasses import replace

from hartool.train.crossvalidation import cross_validate, subject_folds
from hartool.train.pipeline import estimator_for
from sections import markdown, percent
from sections.hapt import COSTS, costs, trainer

_CHOICES = (
    ("worn", 24),
    ("worn", 64),
    ("lean", 24),
    ("lean", 64),
    ("lean", 192),
    ("full", 64),
    ("lean,quarters", 64),
    ("full,quarters", 192),
)


def table() -> str:
    rows = []
    for features, vectors in _CHOICES:
        own, settings = trainer(features=tuple(features.split(","))), {"vectors": vectors}
        folds = subject_folds(own.featurized("hf-svm"), 4)
        validated = cross_validate(estimator_for(replace(own.options, settings=settings)), folds).accuracy
        model = own.train("hf-svm", settings)
        rows.append(
            [features, vectors, percent(validated, 2), percent(model.test.fixed_accuracy, 2), *costs(model)]
        )
    return markdown(
        ["Features", "Vectors", "Training subjects, 4 folds", "Test subjects, fixed", *COSTS], rows
    )
