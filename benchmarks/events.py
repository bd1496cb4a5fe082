"""Events in fixed point, in four folds, as docs/results/events.md reports them.

python benchmarks/events.py [--seeds N] [NAME...]

It needs HAPT, gestures and falls in $HARTOOL_DATA.
"""

import argparse
import json
import logging
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from pages import write_table

import hartool
from hartool.codegen.targets import TARGETS
from hartool.host.bench.cost import measure_cost
from hartool.train.data.labels import runs
from hartool.train.data.selection import keep_subjects, piece_of, subjects_of
from hartool.train.data.splits import fold_each_recording

DATA = Path(os.environ["HARTOOL_DATA"])
FOLDS = 4
GAP_S = 5


def by_subjects(data, fold):
    """A subject's fold is its place in sorted order, modulo 4."""
    subjects = subjects_of(data)
    tested = subjects[fold::FOLDS]
    return keep_subjects(data, [s for s in subjects if s not in tested]), keep_subjects(data, tested)


def by_time(data, fold):
    split = fold_each_recording(data, FOLDS, round(GAP_S * data.rate_hz)).split(fold)
    return split.training, split.test


def as_clips(data, fold):
    """The training blocks cut into a file for each gesture and for each stretch between two."""
    training, test = by_time(data, fold)
    clips = [
        replace(piece_of(r, start, stop, data.rate_hz), source=f"{r.source} {at} {start}")
        for at, r in enumerate(training.recordings)
        for start, stop in runs(r.labels)
    ]
    return replace(training, recordings=tuple(clips)), test


def as_marks(data, fold):
    """Training knows only the instant in the middle of each event."""
    training, test = by_time(data, fold)
    marked = []
    for recording in training.recordings:
        labels = np.full_like(recording.labels, -1)
        middles = [(start + stop) // 2 for start, stop in runs(recording.labels)]
        labels[middles] = recording.labels[middles]
        marked.append(replace(recording, labels=labels))
    return replace(training, recordings=tuple(marked)), test


def other_wearer(data, fold):
    return by_subjects(data, fold) if fold < len(subjects_of(data)) else None


def hapt():
    data = hartool.read_data(DATA / "hapt")
    return data, [name for name in data.classes if "_TO_" in name]


def gestures():
    data = hartool.read_data(DATA / "gestures", subject_from="filename")
    return data, [name for name in data.classes if name != "none"]


def falls():
    return hartool.read_data(DATA / "falls", subject_from="folder"), ["fall"]


SETS = {
    "hapt": (hapt, by_subjects),
    "gestures": (gestures, by_time),
    "clips": (gestures, as_clips),
    "marks": (gestures, as_marks),
    "wearer": (gestures, other_wearer),
    "falls": (falls, by_subjects),
}


def tested(training, test, events, seed, options):
    logging.getLogger("hartool").setLevel(logging.ERROR)
    return hartool.train_model(training, test=test, events=events, seed=seed, **options)


def row(name, seeds, options):
    read, cut = SETS[name]
    data, events = read()
    folds = [sides for fold in range(FOLDS) if (sides := cut(data, fold))]
    figures = []
    for seed in range(seeds):
        models = Parallel(-1)(delayed(tested)(*sides, events, seed, options) for sides in folds)
        found = [model.test.events for model in models]
        n, missed, false, hours = (
            sum(getattr(e, key) for e in found) for key in ("n", "missed", "false", "hours")
        )
        hits = n - missed
        delay = np.mean([e.delay_s for e in found if e.delay_s is not None])
        figures.append((200 * hits / (n + hits + false), 100 * hits / n, false / hours, delay))
    model = models[0]
    cost = measure_cost(model, TARGETS["cortex-m4"])
    cells = [name, n, f"{hours:.1f}", *(f"{each:.1f}" for each in np.mean(figures, axis=0))]
    cells += [
        f"{model.reference.segmenter.length / data.rate_hz:.1f}",
        f"{cost.instructions.per_second:,.0f}",
    ]
    return f"| {' | '.join(map(str, [*cells, cost.flash_bytes, cost.ram_bytes]))} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", default=list(SETS))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--options", type=json.loads, default={}, help="keywords of train_model, as JSON")
    given = parser.parse_args()
    logging.getLogger("hartool").setLevel(logging.ERROR)
    headings = "| Data | Events | Hours | F1 | Recall | False/h | Delay, s | Window, s | Instructions/s | Flash | RAM |"
    lines = [
        headings,
        "|---|" + "--:|" * 10,
        *(row(name, given.seeds, given.options) for name in given.names),
    ]
    print(table := "\n".join(lines))
    if given == parser.parse_args([]):
        write_table("events.md", "events", table)
