"""The candidates for the default model, on the training subjects of every IMU set: python benchmarks/defaults.py

It regenerates their table in docs/results/performance.md, from the sets in $HARTOOL_DATA. No test subject is used.
"""

import os
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
from pages import markdown, regenerate

from hartool import read_data
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.crossvalidation import cross_validate, subject_folds
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions

CANDIDATES = {"worn": ("hf-svm", "dpl", "linear", "mlp"), "lean": ("hf-svm",), "full": ("dpl",)}
_MOST_EXAMPLES = 6000


def datasets() -> dict[str, Dataset]:
    root = Path(os.environ["HARTOOL_DATA"])
    return {
        "HAPT": read_data(root / "hapt", task="basic"),
        "Watch": read_data(str(files("hartool.host.demo") / "watch" / "watch.zip")),
        **{name: read_data(root / name.lower()) for name in ("WISDM", "MHEALTH", "DSADS")},
    }


def scores(dataset: Dataset, features: str) -> list[float]:
    dataset, options = pipeline.prepare(dataset, TrainOptions(features=(features,)))
    featurized = pipeline.featurize(
        pipeline.hold_out(dataset, options).training, options, new_estimator("dpl")
    )
    folds = []
    for fold in subject_folds(featurized, 4):
        every = max(int(fold.learned.sum()) // _MOST_EXAMPLES, 1)
        folds.append(replace(fold, learned=fold.learned & ((np.cumsum(fold.learned) - 1) % every == 0)))
    estimators = (pipeline.estimator_for(replace(options, model=name)) for name in CANDIDATES[features])
    return [100 * cross_validate(estimator, folds).accuracy for estimator in estimators]


def defaults() -> str:
    sets, rows = datasets(), []
    for features, names in CANDIDATES.items():
        found = np.transpose([scores(dataset, features) for dataset in sets.values()])
        rows += [
            (f"`{name}`", f"`{features}`", *(f"{score:.1f}" for score in (*row, row.mean())))
            for name, row in zip(names, found, strict=True)
        ]
    return markdown(("Model", "Features", *sets, "Mean"), rows, words=2)


if __name__ == "__main__":
    regenerate("performance.md", {"defaults": defaults}, __doc__)
