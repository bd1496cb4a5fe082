"""WISDM's table of features: ten random folds as in the thesis, and five folds of subjects.

Each fold chooses its settings by three folds of its own training rows.
"""

from dataclasses import replace

import numpy as np

from hartool.metrics.protocol import Protocol
from hartool.recording import Dataset
from hartool.train.crossvalidation import random_folds, subject_folds
from hartool.train.data.selection import subjects_of
from hartool.train.data.splits import Split
from hartool.train.options import TrainOptions
from sections import Trainer, against, best_settings, markdown, percent, public_set

_PAIRS = [{"atoms": atoms, "rounds": 10} for atoms in (4, 8, 12)]
_TREES = [each | {"tree": tree} for each in _PAIRS[:2] for tree in ("learned", "correlation")]
_MODELS = {
    "csc-dpl": (77.1, _PAIRS),
    "mcc-dpl": (78.4, _PAIRS),
    "hierarchical": (79.4, _TREES),
    "hf-svm": (None, [{}]),
}


def _rows(dataset: Dataset, chosen: np.ndarray) -> Dataset:
    masks = np.split(chosen, np.cumsum([len(r.labels) for r in dataset.recordings])[:-1])
    pieces = zip(dataset.recordings, masks, strict=True)
    recordings = tuple(replace(r, samples=r.samples[m], labels=r.labels[m]) for r, m in pieces if m.any())
    return replace(dataset, recordings=recordings)


def _accuracies(dataset: Dataset, fold_of_row: np.ndarray, name: str, grid: list, inner) -> np.ndarray:
    """In float and in fixed point, over all rows."""
    right = np.zeros(2)
    for fold in np.unique(fold_of_row):
        split = Split(_rows(dataset, fold_of_row != fold), _rows(dataset, fold_of_row == fold), Protocol())
        trainer = Trainer(split, TrainOptions(segment="rows"))
        settings = best_settings(name, grid, inner(trainer.featurized(name), 3)) if len(grid) > 1 else grid[0]
        test = trainer.train(name, settings).test
        right += test.n * np.array([test.float_accuracy, test.fixed_accuracy])
    return right / len(fold_of_row)


def table() -> str:
    dataset = public_set("wisdm", task="features")
    subjects = subjects_of(dataset)
    by_subject = np.concatenate(
        [np.full(len(r.labels), subjects.index(r.subject) % 5) for r in dataset.recordings]
    )
    at_random = np.random.default_rng(0).permutation(len(by_subject)) % 10
    rows = []
    for name, (paper, grid) in _MODELS.items():
        shuffled = _accuracies(dataset, at_random, name, grid, random_folds)
        unseen = _accuracies(dataset, by_subject, name, grid, subject_folds)
        rows.append(
            [f"`{name}`", *map(percent, shuffled), *against(paper, shuffled[1]), *map(percent, unseen)]
        )
    headings = ["Model", "Random folds, float", "Fixed", "Paper", "Lead", "Unseen subjects, float", "Fixed"]
    return markdown(headings, rows)
