"""Calibrated confidence, unknown, smoothing and augmentation, as `train` builds them."""

from dataclasses import replace

import numpy as np
import pytest

from hartool import predict, train_model
from hartool.errors import InputError
from hartool.graph.stream import step_chain
from hartool.recording import Channel, Dataset, Recording
from hartool.train import pipeline
from hartool.train.augmentation import altered_copy
from hartool.train.crossvalidation import subject_folds
from hartool.train.decision import decision_stages
from hartool.train.evaluation.scoring import fixed_results
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.cli import hartool
from support.motion import motion, write_csv


def wearers(count, seed):
    """Rows in which each wearer does each class in a way of their own, which a model can learn by heart."""
    rng, labels = np.random.default_rng(seed), np.repeat([0, 1, 2], 12)
    recordings = []
    for subject in range(count):
        centres = 2 * np.eye(3, 8) + rng.standard_normal((3, 8))
        rows = centres[labels] + 0.3 * rng.standard_normal((len(labels), 8))
        recordings.append(Recording(f"{seed}-{subject}", rows, labels, f"{seed}-{subject}"))
    return Dataset(tuple(recordings), tuple(Channel(f"f{at}") for at in range(8)), None, ("a", "b", "c"))


@pytest.mark.parametrize("name", ["linear", "forest", "dpl"])
def test_mean_confidence_is_the_accuracy_on_new_wearers(name):
    new = wearers(100, seed=1)
    model = train_model(wearers(60, seed=0), name, test=new)
    assert model.training["calibrated_on"] == "held-back subjects"
    assert model.test.fixed_accuracy < 0.9
    assert predict(model, new).confidence.mean() == pytest.approx(model.test.fixed_accuracy, abs=0.07)


@pytest.mark.parametrize(
    ("subjects", "named", "expected"), [(3, False, "recordings"), (1, True, "halves of each class")]
)
def test_without_subjects_to_spare_other_parts_are_held_back(subjects, named, expected):
    data = motion(subjects)
    data = (
        data if named else replace(data, recordings=tuple(replace(r, subject=None) for r in data.recordings))
    )
    model = train_model(data, "linear", test=motion(1, seed=1), augment=1)
    assert model.training["calibrated_on"] == f"held-back {expected}"


def test_a_class_that_one_subject_alone_has_is_still_learned():
    data = motion(4)
    others = [replace(r, labels=np.where(r.labels == 2, -1, r.labels)) for r in data.recordings[1:]]
    model = train_model(
        replace(data, recordings=(data.recordings[0], *others)), "pca", test=motion(1, seed=1)
    )
    assert model.training["calibrated_on"] == "held-back subjects"
    assert model.test.per_class["run"].recall > 0.5


def test_below_the_threshold_the_answer_is_unknown():
    new = wearers(20, seed=1)
    model = train_model(wearers(20, seed=0), "linear", test=new, unknown_below=0.7)
    table = predict(model, new)
    unknown = table.label == "unknown"
    assert unknown.equals(table.confidence < round(0.7 * 2**15) / 2**15)
    assert 50 < unknown.sum() == sum(row[-1] for row in model.test.confusion)


@pytest.mark.parametrize("late", [1, 2, 5])
def test_smoothing_answers_a_sure_change_that_many_results_late_and_ignores_shorter_ones(late):
    labels = np.repeat([0, 1, 0, 2], [30, late, 60, 20])
    answers = step_chain(decision_stages(1.0, 3, late), None, 1000 * np.eye(3)[labels])[1][:, 0]
    assert answers.tolist() == [0] * (90 + 2 * late) + [2] * (20 - late)


def test_smoothing_is_in_the_integer_graph_and_on_the_command_line(tmp_path):
    arguments = ["--model", "tree", "--smooth", 2, "--unknown-below", 0.2, "-o", tmp_path / "m.hartool"]
    done = hartool("train", write_csv(motion(), tmp_path / "data"), *arguments)
    assert (
        "smoothed with a delay of 2; unknown below 0.2; confidence calibrated on held-back subjects"
        in done.out
    )
    walk = motion(1, seed=1).recordings[0]
    plain, smoothed = (fixed_results(train_model(motion(), "tree", smooth=n), walk).label for n in (0, 2))
    assert np.argmax(smoothed == 2) - np.argmax(plain == 2) in (1, 2)


def test_an_altered_copy_is_turned_scaled_and_stretched_a_little():
    data = motion(1, seconds=200)
    copy, origins = altered_copy(data, np.zeros(3), 64, np.random.default_rng(0))
    assert origins[:, 0].tolist() == [0] * 10
    lengths = [len(piece.labels) / 1500 for piece in copy.recordings]
    assert 0.9 < min(lengths) < 1 < max(lengths) < 1.12
    down = data.recordings[0].samples[:1500].mean(axis=0)
    turned = np.array([piece.samples.mean(axis=0) for piece in copy.recordings])
    sizes = np.linalg.norm(turned, axis=1) / np.linalg.norm(down)
    assert 0.02 < np.abs(sizes - 1).max() < 0.2
    assert 5 < np.degrees(np.arccos(turned @ down / (down @ down) / sizes)).max() < 30


def test_copies_are_learned_from_but_never_tested_on_nor_of_a_tested_subject():
    plain, augmented = (
        subject_folds(pipeline.featurize(motion(), TrainOptions(augment=n), new_estimator("linear")), 2)[0]
        for n in (0, 2)
    )
    assert np.array_equal(augmented.test.segments.values, plain.test.segments.values)
    assert len(augmented.training.labels) > 2.5 * len(plain.training.labels)
    assert set(augmented.training.recordings) == set(plain.training.recordings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"smooth": -1}, "--smooth cannot be"),
        ({"smooth": 1.5}, "smooth cannot be"),
        ({"unknown_below": 80}, "--unknown-below cannot be"),
        ({"unknown_below": float("nan")}, "--unknown-below cannot be"),
        ({"augment": 1000}, "--augment cannot be"),
        ({"augment": 1}, "and not rows"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        train_model(wearers(4, seed=0), "linear", **options)
