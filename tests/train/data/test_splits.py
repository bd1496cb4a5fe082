from dataclasses import replace

import numpy as np
import pytest

from hartool import compare, train_model
from hartool.errors import InputError
from hartool.recording import Dataset, Recording
from hartool.train import pipeline
from hartool.train.crossvalidation import streamed, subject_folds
from hartool.train.data.labels import span_truth
from hartool.train.data.selection import subjects_of
from hartool.train.data.splits import each_left_out, fold_dataset, fold_each_recording, split_dataset
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.motion import CHANNELS, RATE_HZ, activity, motion


def one_label_each(labels, samples=200, subjects=None):
    """Each sample holds its own number, so that it can be traced."""
    recordings = tuple(
        Recording(
            f"file{index}",
            np.arange(index * samples, (index + 1) * samples)[:, None] * np.ones(3),
            np.full(samples, label),
            subjects and subjects[index],
        )
        for index, label in enumerate(labels)
    )
    return Dataset(recordings, CHANNELS, RATE_HZ, tuple("abcd"[: max(labels) + 1]))


def test_a_quarter_of_the_subjects_are_held_out():
    split = split_dataset(motion(subjects=8, seconds=1))
    assert len(subjects_of(split.test)) == 2
    assert sorted(subjects_of(split.test) + subjects_of(split.training)) == list("12345678")


def test_named_subjects_overrule_the_official_ones():
    dataset = replace(motion(seconds=1), test_subjects=("1", "3"))
    assert str(split_dataset(dataset).protocol) == "official test subjects 1, 3"
    assert str(split_dataset(dataset, ["2"]).protocol) == "unseen subject 2"
    with pytest.raises(InputError, match="no subject to train on"):
        split_dataset(dataset, list("1234"))
    with pytest.raises(InputError, match="no subject '9'"):
        split_dataset(dataset, ["9"])


@pytest.mark.parametrize("owner", "pqr")
def test_the_only_subject_with_a_class_stays_in_training(owner):
    split = split_dataset(one_label_each([0, 1] * 3 + [2], subjects=[*"ppqqrr", owner]))
    assert split.protocol.unit == "subjects"
    assert owner not in subjects_of(split.test)


def test_without_subjects_whole_recordings_of_every_class_are_held_out():
    split = split_dataset(one_label_each([0] * 8 + [1] * 4 + [2] * 2))
    assert str(split.protocol) == "unseen recordings (4 of 14)"
    assert [r.labels[0] for r in split.test.recordings] == [0, 0, 1, 2]


def test_with_one_recording_a_class_blocks_of_time_have_a_gap_between_them():
    split = split_dataset(one_label_each([0, 1]), gap=30)
    assert str(split.protocol).startswith("blocks of time")
    spans = [
        [(r.samples[0, 0], r.samples[-1, 0]) for r in side.recordings]
        for side in (split.training, split.test)
    ]
    assert spans == [[(0, 119), (200, 319)], [(150, 199), (350, 399)]]
    assert split.test.recordings[0].start_s == 150 / RATE_HZ


def traced(side):
    return np.concatenate([recording.samples[:, 0] for recording in side.recordings])


@pytest.mark.parametrize(
    ("labels", "subjects", "sentence"),
    [
        ([0, 1, 0, 1], "ppqq", "2 folds of unseen subjects"),
        ([0, 0, 1, 1], "ppqq", "2 folds of unseen recordings"),
        ([0, 1, 0, 1], None, "2 folds of unseen recordings"),
        ([0, 1], None, "2 folds of blocks of each class's time, with gaps of 0.2 s"),
    ],
)
def test_folds_are_of_the_largest_unit_that_leaves_every_class_on_both_sides(labels, subjects, sentence):
    folds = fold_dataset(one_label_each(labels, subjects=subjects), 2, gap=round(0.2 * RATE_HZ))
    assert str(folds.protocol) == sentence
    splits = [folds.split(fold) for fold in range(len(folds))]
    assert sorted(np.concatenate([traced(split.test) for split in splits])) == list(range(200 * len(labels)))
    for split in splits:
        assert not set(traced(split.training)) & set(traced(split.test))
        assert all({r.labels[0] for r in side.recordings} == {0, 1} for side in (split.training, split.test))


def test_each_recording_can_be_folded_into_blocks_of_its_own_time():
    split = fold_each_recording(one_label_each([0, 0]), 4, gap=10).split(1)
    spans = [
        [(r.samples[0, 0], r.samples[-1, 0]) for r in side.recordings]
        for side in (split.training, split.test)
    ]
    assert spans == [[(0, 39), (110, 199), (200, 239), (310, 399)], [(50, 99), (250, 299)]]


@pytest.mark.parametrize("augment", [0, 1])
def test_in_one_recording_every_window_is_tested_once_and_a_window_away_from_those_learned(augment):
    options = TrainOptions(window=1, augment=augment)
    featurized = pipeline.featurize(motion(subjects=1), options, new_estimator("linear"))
    folds = subject_folds(featurized, 4)
    assert sum(len(fold.test.recordings) for fold in folds) == len(streamed(featurized).recordings)
    for fold in folds:
        learned, tested = (
            fold.training,
            fold.test.segments.where((truth := fold.test.labels(featurized.task)) >= 0),
        )
        apart = np.maximum(learned.first[:, None] - tested.last, tested.first - learned.last[:, None])
        assert apart.min() > RATE_HZ
        assert set(learned.labels) == set(truth[truth >= 0]) == {0, 1, 2}
        assert learned.augmented.any() == bool(augment)


def test_models_can_be_compared_on_one_long_recording():
    (entry,) = compare(motion(subjects=1), "knn", folds=3, window=1, jobs=1)
    assert "blocks" in entry.scores["subjects"].protocol
    assert entry.scores["subjects"].accuracy > 0.9
    with pytest.raises(InputError, match="needs two subjects"):
        each_left_out(motion(subjects=1))


def test_labels_drawn_at_random_for_each_recording_test_near_chance():
    rng = np.random.default_rng(0)
    recordings = tuple(
        Recording(f"file{index}", activity(rng.uniform(0, 3), 200, rng), np.full(200, index % 4))
        for index in range(80)
    )
    model = train_model(Dataset(recordings, CHANNELS, RATE_HZ, tuple("abcd")), "dpl")
    assert model.test.fixed_accuracy < 0.45


def test_a_span_is_pure_with_one_label_throughout_and_has_a_majority_above_half():
    labels = np.array([0, 0, 0, 0, 1, 1, 1, -1, -1, -1])
    truth = span_truth(labels, np.arange(7), np.arange(7) + 3)
    assert truth.pure.tolist() == [0, -1, -1, -1, -1, -1, -1]
    assert truth.majority.tolist() == [0, 0, -1, 1, 1, -1, -1]
