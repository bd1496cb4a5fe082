"""The default model on HAPT over five seeds: on the official split, and in folds of all subjects."""

from dataclasses import replace

import numpy as np

from hartool.train.data.selection import subjects_of
from sections import Trainer, markdown, percent, public_set

SEEDS, FOLDS = range(5), 4


def table() -> str:
    data = public_set("hapt", task="basic")
    protocols = {
        "Official test subjects": [()],
        "All 30 subjects, in four folds": [tuple(subjects_of(data)[fold::FOLDS]) for fold in range(FOLDS)],
    }
    rows = []
    for name, folds in protocols.items():
        right, windows = np.zeros(len(SEEDS)), 0
        for tested in folds:
            trainer = Trainer.of(data, test_subjects=tested)
            for seed in SEEDS:
                trainer.options = replace(trainer.options, seed=seed)
                test = trainer.train("hf-svm").test
                right[seed] += test.fixed_accuracy * test.n
            windows += test.n
        rows.append([name, *(percent(pick(right / windows)) for pick in (np.mean, np.min, np.max))])
    return markdown(["Fixed point", "Mean", "Worst seed", "Best seed"], rows)
