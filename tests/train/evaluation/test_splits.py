from dataclasses import replace

import numpy as np
import pytest

from hartool import train_model
from hartool.errors import InputError
from hartool.recording import Dataset, Recording
from hartool.train.data.selection import subjects_of
from hartool.train.evaluation.labels import span_truth
from hartool.train.evaluation.splits import split_dataset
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
    assert split_dataset(dataset).protocol == "official test subjects 1, 3"
    assert split_dataset(dataset, ["2"]).protocol == "unseen subject 2"
    with pytest.raises(InputError, match="no subject to train on"):
        split_dataset(dataset, list("1234"))
    with pytest.raises(InputError, match="no subject '9'"):
        split_dataset(dataset, ["9"])


@pytest.mark.parametrize("owner", "pqr")
def test_the_only_subject_with_a_class_stays_in_training(owner):
    split = split_dataset(one_label_each([0, 1] * 3 + [2], subjects=[*"ppqqrr", owner]))
    assert "subject" in split.protocol
    assert owner not in subjects_of(split.test)


def test_without_subjects_whole_recordings_of_every_class_are_held_out():
    split = split_dataset(one_label_each([0] * 8 + [1] * 4 + [2] * 2))
    assert split.protocol == "unseen recordings (4 of 14)"
    assert [r.labels[0] for r in split.test.recordings] == [0, 0, 1, 2]


def test_with_one_recording_a_class_blocks_of_time_have_a_gap_between_them():
    split = split_dataset(one_label_each([0, 1]), gap=30)
    assert split.protocol.startswith("blocks of time")
    spans = [
        [(r.samples[0, 0], r.samples[-1, 0]) for r in side.recordings]
        for side in (split.training, split.test)
    ]
    assert spans == [[(0, 119), (200, 319)], [(150, 199), (350, 399)]]
    assert split.test.recordings[0].start_s == 150 / RATE_HZ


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
