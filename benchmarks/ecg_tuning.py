"""Cross-validate settings for heartbeats over MIT-BIH's DS1. DS2 is never read.

    python benchmarks/ecg_tuning.py MITDB [--features SET] [--model NAME] [KEY=VALUE/KEY=VALUE]...

Each further argument is one trial. The figures are end to end, in float, and the mean of three seeds. "Even" F1
weighs a record by the square root of its count of such beats, so that no one patient decides a setting.
"""

import argparse
from dataclasses import replace

import numpy as np

import hartool
from hartool.graph.stream import Results, run
from hartool.metrics.confusion import Confusion
from hartool.train import pipeline
from hartool.train.data.public.mitdb import DS1
from hartool.train.options import TrainOptions
from hartool.train.tasks.beats import beat_confusion, beat_metrics

# Each fold holds one of the six records with the most S beats, and some with many V beats.
FOLDS = [
    ("209", "106", "108", "122"),
    ("201", "119", "109", "101"),
    ("207", "215", "112", "115"),
    ("118", "208", "230"),
    ("220", "203", "114", "124"),
    ("223", "205", "116"),
]
SEEDS = range(3)
HEADING = "    S  even     V  even"


def describe_ds1(mitdb, model="dbn", features="template"):
    """The options, the training examples, and all the beats that are found in each record."""
    options = TrainOptions(model, features=(features,))
    dataset, options = pipeline.prepare(hartool.read_data(mitdb, subjects=DS1), options)
    featurized = pipeline.featurize(dataset, options, pipeline.estimator_for(options))
    graph, centre = featurized.examples.graph, featurized.setup.encoding.centre
    return options, featurized, [run(graph, centre(recording.samples)) for recording in dataset.recordings]


def confusions(train, examples, found):
    """For each record, its confusion matrix when its fold was held out. `train` returns a predictor."""
    dataset = examples.dataset
    subjects = np.array([recording.subject for recording in dataset.recordings])
    for fold in FOLDS:
        held = np.isin(subjects, fold)
        predict = train(examples.where(~held[examples.recordings]))
        for index in np.flatnonzero(held):
            at, labels = found[index].sample, predict(found[index].values)
            yield beat_confusion(dataset.recordings[index], Results(at, at, at, labels, None, None), dataset)


def f1_scores(matrices, classes):
    """S and V, each over all beats and then even."""
    records = [beat_metrics(matrix, classes).aami for matrix in matrices]
    for name in "SV":
        right, wrong, support = np.array(
            [(r[name].true_positives, r[name].false_positives, r[name].support) for r in records]
        ).T
        for weights in (np.ones(len(records)), (support + wrong + 30) ** -0.5):
            yield 200 * (weights @ right) / (weights @ (right + wrong + support))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mitdb")
    parser.add_argument("trials", nargs="*", default=[""])
    parser.add_argument("--features", default="template")
    parser.add_argument("--model", default="dbn")
    arguments = parser.parse_intermixed_args()
    options, featurized, found = describe_ds1(arguments.mitdb, arguments.model, arguments.features)
    examples, dataset = featurized.examples, featurized.examples.dataset
    print(HEADING)
    for trial in arguments.trials:
        settings = dict(pair.split("=") for pair in trial.split("/") if pair)
        estimators = [
            pipeline.estimator_for(replace(options, settings=settings, seed=seed)) for seed in SEEDS
        ]
        runs = [
            list(confusions(lambda part, e=e: pipeline.fit(e, part).predict, examples, found))
            for e in estimators
        ]
        scores = np.mean([list(f1_scores(matrices, dataset.classes)) for matrices in runs], axis=0)
        print(*(f"{score:5.1f}" for score in scores), "", trial or "defaults", flush=True)
    print(beat_metrics(Confusion.total(runs[0]), dataset.classes).detection)


if __name__ == "__main__":
    main()
