from dataclasses import replace

import numpy as np
import pytest

from hartool.graph.stream import Results
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from hartool.train.data.selection import keep_classes
from hartool.train.tasks.beats import beat_confusion, beat_metrics, matched_labels

CLASSES = tuple("NSVFQ")


def data_of(beats):
    """At 100 Hz, with a beat at each second."""
    labels = np.full(100 * (len(beats) + 2), UNLABELLED)
    labels[100 : 100 * (len(beats) + 1) : 100] = list(map(CLASSES.index, beats))
    return Dataset((Recording("r", np.zeros((len(labels), 1)), labels),), (Channel("ecg"),), 100.0, CLASSES)


def scored(data, answers):
    at, labels = np.array(list(answers)), np.array([data.classes.index(name) for name in answers.values()])
    matrix = beat_confusion(data.recordings[0], Results(at, at, at, labels, None, None), data)
    return beat_metrics(matrix, data.classes)


def test_a_beat_pairs_once_and_within_150_ms():
    labels = matched_labels(data_of("NSV").recordings[0], np.array([85, 190, 205, 316]), 100)
    assert labels.tolist() == [0, UNLABELLED, 1, UNLABELLED]


def test_missed_and_false_beats_are_errors_but_fusion_beats_taken_for_v_are_not():
    answers = {100: "N", 200: "V", 300: "V", 500: "V", 600: "V", 650: "V", 700: "S", 800: "S", 900: "S"}
    figures = scored(data_of("NNVVFQSFQ"), answers)
    assert vars(figures.detection) == {
        "sensitivity": 8 / 9,
        "ppv": 8 / 9,
        "beats": 9,
        "missed": 1,
        "false": 1,
    }
    v, s = figures.aami["V"], figures.aami["S"]
    assert (v.sensitivity, v.ppv, v.fpr, v.f1) == pytest.approx((1 / 2, 1 / 3, 2 / 6, 2 / 5))
    assert (s.sensitivity, s.ppv, s.fpr, s.f1) == pytest.approx((1, 1 / 2, 1 / 7, 2 / 3))


def test_beats_of_a_class_that_was_left_out_are_not_false():
    figures = scored(keep_classes(data_of("NFV"), ["N", "V"]), {100: "N", 203: "V", 250: "N", 300: "V"})
    assert (figures.detection.beats, figures.detection.false, figures.aami["V"].ppv) == (2, 1, 1)


def test_an_episode_of_flutter_is_not_scored():
    data = data_of("NN")
    data = replace(data, recordings=(replace(data.recordings[0], unscored_s=((2.2, 3.0),)),))
    assert scored(data, {100: "N", 200: "N", 240: "V", 280: "V", 320: "V"}).detection.false == 1
