"""Cross-validate the ready monitor's settings over DS1 and qtdb, in four folds of patients. DS2 is never read.

    python benchmarks/monitor/tuning.py [KEY=VALUE/KEY=VALUE]...

Each argument is one trial, of about twenty minutes. The figures are end to end and in fixed point.
"""

import logging
import sys
from dataclasses import replace

from rebuild import trained, training_data

import hartool
from hartool.metrics.confusion import Confusion
from hartool.train.evaluation.scoring import fixed_results
from hartool.train.tasks.beats import beat_confusion, beat_metrics

FOLDS = 4


def group(recording):
    return "qtdb" if recording.subject.startswith("sel") else f"DS1, lead {recording.source[-1]}"


def confusions(data, settings):
    patients, found = sorted({recording.subject for recording in data.recordings}), {}
    for fold in range(FOLDS):
        held = [each for each in data.recordings if each.subject in patients[fold::FOLDS]]
        others = hartool.read_data(data, subjects=sorted(set(patients) - set(patients[fold::FOLDS])))
        model = trained(others, replace(data, recordings=tuple(held)), **settings)
        for each in held:
            found.setdefault(group(each), []).append(beat_confusion(each, fixed_results(model, each), data))
    return found


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    data = training_data()
    for trial in sys.argv[1:] or [""]:
        for name, own in confusions(data, dict(pair.split("=") for pair in trial.split("/") if pair)).items():
            classes = beat_metrics(Confusion.total(own), data.classes).aami
            print(
                f"{trial or 'defaults'}   {name}: F1 of S {classes['S'].f1:.1%}, of V {classes['V'].f1:.1%}"
            )
