"""Any wearer, worn any way, on five sets in four folds of subjects: python benchmarks/wearers.py [TABLE...]

It regenerates the tables of docs/results/wearers.md from the sets in $HARTOOL_DATA, in about 10 minutes on two cores.
"""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np
from pages import markdown, regenerate
from threadpoolctl import threadpool_limits

from hartool import bench, read_data, train_model
from hartool.metrics.protocol import Protocol
from hartool.model import Model
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train import pipeline
from hartool.train.comparison import lightly_calibrated
from hartool.train.data.mountings import MOUNTINGS, remounted
from hartool.train.data.selection import keep_classes, keep_subjects, subjects_of
from hartool.train.evaluation.enrolment import after_the_first, enrol
from hartool.train.evaluation.scoring import fixed_results, measure, streams_for
from hartool.train.evaluation.teaching import teach, with_new_classes
from hartool.train.options import TrainOptions
from hartool.train.tasks import task_named

SETS = ("HAPT", "Watch", "WISDM", "MHEALTH", "DSADS")
FOLDS, SHARE = 4, 0.05
Sums = dict[str, tuple[float, float]]
"""For each row of a table, a numerator and a denominator."""


@cache
def dataset(name: str) -> Dataset:
    root = Path(os.environ["HARTOOL_DATA"])
    if name == "Watch":
        found = read_data(str(files("hartool.host.demo") / "watch" / "watch.zip"))
    else:
        options = {"HAPT": {"task": "basic"}, "DSADS": {"channels": ["right_arm_acc", "right_arm_gyro"]}}
        found = read_data(root / name.lower(), **options.get(name, {}))
    return pipeline.prepare(found, TrainOptions())[0]


def seconds_of(name: str) -> tuple[float, float]:
    """To teach, and to leave out after that. The watch's recordings are short."""
    return (10, 2.5) if name == "Watch" else (20, 15)


class Fold:
    """One fit, from which models with different last stages are assembled."""

    def __init__(self, name: str, fold: int, without: str | None = None, **given: object) -> None:
        whole = dataset(name)
        held = subjects_of(whole)[fold::FOLDS]
        known = keep_classes(whole, [each for each in whole.classes if each != without])
        known, options = pipeline.prepare(known, TrainOptions(test_subjects=held, **given))
        estimator, self.test = pipeline.estimator_for(options), keep_subjects(whole, held)
        featurized = pipeline.featurize(pipeline.hold_out(known, options).training, options, estimator)
        self._fitted = pipeline.fit(estimator, featurized.examples)
        self._featurized = (
            replace(featurized, setup=lightly_calibrated(featurized.setup, 200_000))
            if without
            else featurized
        )

    def model(self, **given: object) -> Model:
        setup = self._featurized.setup
        featurized = replace(self._featurized, setup=replace(setup, options=replace(setup.options, **given)))
        return pipeline.assemble(featurized, self._fitted, hold_back=False)


def right(model: Model, test: Dataset) -> tuple[int, int]:
    truth, answers = _answers(model, streams_for(model, test))[:2]
    return int((truth == answers).sum()), len(truth)


def _answers(model: Model, streams: Dataset) -> list[np.ndarray]:
    """The truth, the label and any novelty of each scored window."""
    columns = []
    for recording in streams.recordings:
        results = fixed_results(model, recording)
        truth = task_named("classes").labels(recording, results, None)
        novelty = results.outputs.get("novelty", truth)
        columns.append(np.array([truth, results.label, novelty])[:, truth != UNLABELLED])
    return list(np.hstack(columns))


def _mountings(name: str, fold: int) -> Sums:
    sums = {}
    for orientation, tried in (
        ("fixed", MOUNTINGS),
        ("flips", ["x180", "y180", "z180", "mirror"]),
        ("any", ["random"]),
    ):
        made = Fold(name, fold, orientation=orientation)
        model = made.model()
        found = measure(model, made.test, Protocol())
        sums[f"`{orientation}`, as recorded"] = found.n * found.fixed_accuracy, found.n
        sums[f"`{orientation}`: agreement with float"] = found.results * found.agreement, found.results
        sums |= {f"`{orientation}`, {each}": right(model, remounted(made.test, each)) for each in tried}
    return sums


def _relabelled(streams: Dataset, labels: Sequence[int]) -> Dataset:
    table = np.array([*labels, UNLABELLED])
    return replace(streams, recordings=tuple(replace(r, labels=table[r.labels]) for r in streams.recordings))


def _enrolment(name: str, fold: int) -> Sums:
    made, (seconds, gap) = Fold(name, fold), seconds_of(name)
    model = made.model(adaptable=True)
    found = enrol(model, made.test, seconds, gap)
    hurt = sum(own.after < own.before - 0.02 for own in found.wearers.values())
    sums = {
        "Before": (found.n * found.before, found.n),
        "After, with all classes": (found.n * found.after, found.n),
    }
    for where, own in (("the same session", found.within_session), ("other sessions", found.across_sessions)):
        for when in ("before", "after"):
            sums[f"Of that, {where}: {when}"] = (own.n * getattr(own, when), own.n) if own else (0, 0)
    sums["Wearers who lose over 2 points"] = hurt, len(found.wearers)
    sums["True lessons doubted"] = found.doubted, found.lessons
    totals = np.zeros((2, 2))
    for subject in subjects_of(made.test):
        own, classes = keep_subjects(made.test, [subject]), np.arange(len(model.classes))
        order, swapped = np.random.default_rng(int(subject)).permutation(classes), classes.copy()
        swapped[order[:2]] = order[1::-1]
        half = np.where(np.isin(classes, order[: len(classes) // 2]), classes, UNLABELLED)
        if (later := after_the_first(own, seconds + gap)).recordings:
            totals += [
                right(teach(model, _relabelled(own, each), seconds)[0], later) for each in (half, swapped)
            ]
    return sums | {
        "After, with half of the classes": tuple(totals[0]),
        "After, with two labels swapped": tuple(totals[1]),
    }


def _white_noise(test: Dataset, size: float, *, centred: bool) -> Recording:
    samples = np.concatenate([recording.samples for recording in test.recordings])
    noise = np.random.default_rng(0).standard_normal((20_000, samples.shape[1]))
    return Recording(
        "noise",
        samples.mean(axis=0) * centred + size * samples.std(axis=0) * noise,
        np.zeros(len(noise), int),
    )


def _known(name: str, fold: int) -> Sums:
    made = Fold(name, fold)
    model = made.model(novelty=SHARE)
    answers, unknown = _answers(model, made.test)[1], len(model.classes)
    noises = [
        _white_noise(made.test, size, centred=centred) for size in (0.3, 1, 3) for centred in (True, False)
    ]
    noise = np.concatenate([fixed_results(model, each).label for each in noises])
    return {
        "Known windows given up": ((answers == unknown).sum(), len(answers)),
        "White noise rejected": ((noise == unknown).sum(), len(noise)),
    }


def _left_out(name: str, label: int) -> Sums:
    """Each class is left out of one fold, and counts alike."""
    whole, (seconds, gap) = dataset(name), seconds_of(name)
    made = Fold(name, label % FOLDS, without=whole.classes[label])
    model = made.model(novelty=SHARE)
    truth, answers, novelty = _answers(model, made.test)
    new, unknown = truth == label, answers == len(model.classes)
    model, totals = with_new_classes(made.model(adaptable=True, spare_classes=1), made.test), np.zeros(5)
    spare = len(model.classes) - 1
    for subject in subjects_of(made.test):
        own = streams_for(model, keep_subjects(made.test, [subject]))
        taught, lessons = teach(model, _relabelled(own, [UNLABELLED] * spare + [spare]), seconds)
        if lessons and (later := after_the_first(own, seconds + gap)).recordings:
            (true, before, _), after = _answers(model, later), _answers(taught, later)[1]
            old = true != spare
            totals += [
                (after[~old] == spare).sum(),
                (~old).sum(),
                (before == true)[old].sum(),
                (after == true)[old].sum(),
                old.sum(),
            ]
    return {
        "A left-out class rejected": (unknown[new].mean(), 1),
        "Known windows given up with it": (unknown[~new].mean(), 1),
        "The same class, at exactly 5% given up": (
            (novelty[new] > np.quantile(novelty[~new], 1 - SHARE)).mean(),
            1,
        ),
        "Taught to a spare class: recall": (totals[0] / max(totals[1], 1), bool(totals[1])),
        "Points that the other classes lose by it": ((totals[2] - totals[3]) / totals[4], 1),
    }


def _job(work: Callable[[str, int], Sums], name: str, part: int) -> Sums:
    logging.disable(logging.WARNING)
    with threadpool_limits(1):
        return work(name, part)


def table(
    work: Callable[[str, int], Sums], parts: Callable[[str], Iterable[int]] = lambda name: range(FOLDS)
) -> list[list[str]]:
    """The mean is over the sets, but for wearers it is over all of them."""
    jobs = [(name, part) for name in SETS for part in parts(name)]
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(_job, [work] * len(jobs), *zip(*jobs, strict=True)))
    rows = []
    for row in found[0]:
        sums = np.array(
            [
                np.sum([own[row] for (of, _), own in zip(jobs, found, strict=True) if of == name], axis=0)
                for name in SETS
            ]
        )
        shares = [100 * part / whole if whole else None for part, whole in sums]
        mean = None if None in shares else np.mean(shares)
        mean = 100 * sums[:, 0].sum() / sums[:, 1].sum() if row.startswith("Wearers") else mean
        rows.append([row, *("" if share is None else f"{share:.1f}" for share in (*shares, mean))])
    return rows


def gestures() -> str:
    data, rows = read_data(Path(os.environ["HARTOOL_DATA"]) / "gestures", subject_from="filename"), []
    for subject in subjects_of(data):
        events = [name for name in data.classes if name != "none"]
        found = train_model(data, events=events, test_subjects=subject, enrol=20).test.enrolment
        rows.append(
            [subject, found.lessons, found.n, f"{100 * found.before:.1f}", f"{100 * found.after:.1f}"]
        )
    return markdown(("Wearer", "Lessons", "Events tested", "F1 before", "F1 after"), rows)


def costs() -> str:
    hapt, rows = Path(os.environ["HARTOOL_DATA"]) / "hapt", []
    for flags, given in {
        "none": {},
        "`--novelty 0.05`": {"novelty": SHARE},
        "`--adaptable`": {"adaptable": True},
        "both": {"novelty": SHARE, "adaptable": True},
        "`--orientation flips`": {"orientation": "flips"},
        "`--orientation any`": {"orientation": "any"},
    }.items():
        found = bench(train_model(hapt, task="basic", **given), hapt, task="basic", subjects=2)
        found.check()
        block = found.learning.block_bytes if found.learning else 0
        numbers = found.cost.instructions.mean, found.cost.flash_bytes, found.cost.ram_bytes, block
        rows.append((flags, np.round(numbers)))
    added = [
        [flags, *(f"{more:+,.0f}" if more else "" for more in own - rows[0][1])] for flags, own in rows[1:]
    ]
    return markdown(("Options", "Instructions", "Flash", "RAM", "The wearer's block"), added)


HEADINGS = ("Percent", *SETS, "Mean")
TABLES = {
    "mountings": lambda: markdown(HEADINGS, table(_mountings)),
    "novelty": lambda: markdown(HEADINGS, table(_known)),
    "left-out": lambda: markdown(HEADINGS, table(_left_out, lambda name: range(len(dataset(name).classes)))),
    "enrolment": lambda: markdown(HEADINGS, table(_enrolment)),
    "gestures": gestures,
    "costs": costs,
}

if __name__ == "__main__":
    for each in SETS:
        dataset(each)
    regenerate("wearers.md", TABLES, __doc__)
