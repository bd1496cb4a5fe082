"""Steps and repetitions in fixed point, as docs/results/counts.md reports them.

python benchmarks/counts.py [--seeds N] [phone] [wrist] [repetitions] [cost]

It needs steps and mhealth in $HARTOOL_DATA.
"""

import argparse
import json
import logging
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import hartool
from hartool.codegen.targets import TARGETS
from hartool.host.bench.cost import measure_cost
from hartool.train.data.labels import labelled_runs
from hartool.train.data.selection import keep_subjects, subjects_of

DATA = Path(os.environ["HARTOOL_DATA"])
REPEATED = ("waist_bends", "arm_raises", "crouching")


def steps():
    return hartool.read_data(
        DATA / "steps" / "recordings", label_from="folder", counts=DATA / "steps" / "counts.csv"
    )


def parted(data, is_tested):
    sides = (
        [r for r in data.recordings if bool(is_tested(Path(r.source).name)) == side] for side in (False, True)
    )
    return [replace(data, recordings=tuple(side)) for side in sides]


def trained(training, test, count, seed, options):
    logging.getLogger("hartool").setLevel(logging.ERROR)
    return hartool.train_model(training, test=test, count=count, seed=seed, **options)


def walks(name, folds, seeds, options):
    figures = []
    for seed in range(seeds):
        models = Parallel(-1)(delayed(trained)(*sides, "walk", seed, options) for sides in folds)
        found = [model.test.counts for model in models]
        errors = [each.error for counts in found for each in counts.files.values()]
        hours = sum(counts.idle_hours for counts in found)
        false = sum(counts.false for counts in found) / hours if hours else np.nan
        figures.append((100 * np.median(errors), 100 * np.mean(errors), false))
    median, mean, false = np.mean(figures, axis=0)
    print(
        f"{name}: {len(errors)} walks, median error {median:.2f}%, mean {mean:.2f}%, false per hour {false:.1f}"
    )
    return found


def phone(seeds, options):
    """Each of the three people in turn is left out."""
    folds = [
        parted(steps(), lambda name, person=person: name.startswith(person))
        for person in ("p1.", "p2.", "p3.")
    ]
    return walks("Phone, unseen person", folds, seeds, options)


def wrist(seeds, options):
    """Each of the three walks in turn is left out, with a third of the other recordings."""
    data = steps()
    names = sorted({Path(r.source).name for r in data.recordings if "p4." in Path(r.source).name})
    folds = [parted(data, lambda name, held=names[at::3]: name in held) for at in range(3)]
    return walks("Wrist, unseen recording", folds, seeds, options)


def repetitions(seeds, options):
    """By its protocol, each of MHEALTH's subjects did each 20 times. No count is given to training."""
    data = hartool.read_data(DATA / "mhealth" / "chest_acc_arm_gyro.csv")
    names = [name for name in data.classes if name in REPEATED]
    subjects, found = subjects_of(data), {name: [] for name in names}
    for seed in range(seeds):
        tests = [keep_subjects(data, subjects[fold::4]) for fold in range(4)]
        others = [keep_subjects(data, [s for s in subjects if s not in subjects_of(test)]) for test in tests]
        models = Parallel(-1)(
            delayed(trained)(*sides, names, seed, options) for sides in zip(others, tests, strict=True)
        )
        for model, test in zip(models, tests, strict=True):
            for recording in test.recordings:
                table = hartool.predict(model, replace(test, recordings=(recording,)))
                middles = ((table.start_s + table.end_s) / 2 - recording.start_s) * data.rate_hz
                for start, stop in labelled_runs(recording.labels):
                    if (name := data.classes[recording.labels[start]]) in names:
                        found[name].append(int(table["count"][middles.between(start, stop - 1)].sum()))
    for name, counts in found.items():
        within = np.mean(np.abs(np.array(counts) - 20) <= 2)
        print(
            f"MHEALTH, {name}: within 2 of 20 in {within:.0%}; the first seed counts {counts[: len(subjects)]}"
        )


def cost(seeds, options):
    training, test = parted(steps(), lambda name: name.startswith("p3."))
    plain = replace(training, recordings=tuple(replace(r, cycles=None) for r in training.recordings))
    costs = []
    for model in (trained(plain, test, (), 0, options), trained(training, test, "walk", 0, options)):
        counts = model.encoding.counts(test.recordings[0].samples)
        costs.append(measure_cost(model, TARGETS["cortex-m4"], counts=counts))
    without, counting = costs
    more = counting.instructions.per_second - without.instructions.per_second
    flash, ram = counting.flash_bytes - without.flash_bytes, counting.ram_bytes - without.ram_bytes
    print(f"Counting adds {more:,.0f} instructions per second, {flash:,} bytes of flash and {ram} of RAM")


if __name__ == "__main__":
    runs = {run.__name__: run for run in (phone, wrist, repetitions, cost)}
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", default=list(runs))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--options", type=json.loads, default={}, help="keywords of train_model, as JSON")
    given = parser.parse_args()
    logging.getLogger("hartool").setLevel(logging.ERROR)
    for name in given.names:
        runs[name](given.seeds, given.options)
