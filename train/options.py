"""What a user can say about training. The command line imports this, so it imports nothing heavy.

A field is a flag and a Python keyword of each command that takes its class. What is left out suits the data.
"""

from dataclasses import KW_ONLY
from typing import Annotated, Literal

from hartool.options import WHOLE, Form, Names, Numbers, Options, Settings, Texts, option, same_as

SIGNAL = "From samples to features"
_DECISION, _INPUT = "From scores to an answer", "The network's input"
_TASK, _HEART, _WEARER = "Events and counts", "The ECG monitor", "Any wearer, worn any way"
Bits = Annotated[
    int | None,
    Form(
        "a number from 4 to 16, or None",
        WHOLE.convert,
        lambda texts: None if texts[-1] == "auto" else int(texts[-1]),
        "auto, or a number from 4 to 16",
    ),
]


class QuantizingOptions(Options):
    bits: Bits = option(
        None, "auto|N", "The width of the weights, 4 to 16. If left out, the least that keeps the answers."
    )


class ScoringOptions(Options):
    aligned: bool = option(False, "", "Test on segments placed by the labels, as publishers of data sets do.")


class EnrolmentOptions(Options):
    enrol: float | None = option(
        None, "SECONDS", "Test each subject before and after teaching so many seconds of each class.", _WEARER
    )


class MonitorOptions(Options):
    """The thresholds of an ECG monitor's status."""

    pause: float | None = option(
        None, "SECONDS", "A longer time without a beat is a pause. Default: 3.", _HEART
    )
    slow: float | None = option(None, "BPM", "A lower heart rate is bradycardia. Default: 50.", _HEART)
    fast: float | None = option(None, "BPM", "A higher heart rate is tachycardia. Default: 100.", _HEART)
    ventricular_run: int | None = option(None, "N", "So many V beats in a row are a run. Default: 3.", _HEART)
    noisy_above: float | None = option(
        None,
        "P",
        "The signal is unreadable while this share of it is no beat; 1 for never. Default: 0.4.",
        _HEART,
    )


class FittingOptions(QuantizingOptions, ScoringOptions, MonitorOptions):
    """Of `train`, `search` and `compare`."""

    seed: int = option(0, "N", "The same data and seed give the same model.")
    test_subjects: Names = option((), "2,4", "Test on these subjects, and train on the others.")
    augment: int = option(0, "N", "Also learn from N turned, scaled and stretched copies of the data.")

    segment: str | None = option(
        None, "KIND", "windows, epochs around peaks, beats for ECG, or rows for a table of features.", SIGNAL
    )
    window: float | None = option(
        None, "SECONDS", "The length of a window; if left out 2.56, or to suit the events.", SIGNAL
    )
    hop: float | None = option(
        None, "SECONDS", "The time between results; half a window if left out.", SIGNAL
    )
    features: Names = option(
        (),
        "SET,...",
        "Sets of features, such as basic, haar or full; for beats, shapes, template, fs1 or fs2.",
        SIGNAL,
    )
    reference: Names = option(
        (), "X,Y,Z", "For beats: channels of motion, whose artefacts an adaptive filter cancels.", SIGNAL
    )
    orientation: Literal["fixed", "flips", "any"] = option(
        "fixed",
        "fixed|flips|any",
        "How the sensor may be worn: as in training, also upside down or on the other side, or any way.",
        _WEARER,
    )
    events: Names = option(
        (), "A,B", "Find these classes as events in a stream. All else is background.", _TASK
    )
    count: Names = option((), "A,B", "Also count the steps, repetitions or strokes of these classes.", _TASK)
    noise: Texts = option(
        (), "DATA", "For beats: recorded noise, of which the first half is mixed in.", _HEART
    )
    device_rate: float | None = option(None, "HZ", "The device's rate, if it is not the data's.", SIGNAL)
    counts_per_unit: Numbers = option(
        (), "N,...", "The scale of the device's readings: one for all, each sensor or each channel.", SIGNAL
    )


class DecisionOptions(FittingOptions):
    """Of the same three. They act on the scores, and leave the fit as it is."""

    smooth: int = option(
        0, "N", "Smooth the scores over time, so that a change is answered N results later.", _DECISION
    )
    unknown_below: float = option(0.0, "P", "Answer unknown below this confidence, such as 0.8.", _DECISION)
    false_per_hour: float | None = option(
        None, "N", "Allow so many false events per hour. If left out, as many as give the best F1.", _TASK
    )


class TrainOptions(EnrolmentOptions, DecisionOptions, kw_only=False):
    """Of `train`. `search` chooses these itself."""

    model: str | None = option(
        None,
        "NAME",
        "The classifier: hf-svm if left out, or mlp for events. `hartool models` lists the others.",
    )
    _: KW_ONLY
    settings: Settings = option({}, "KEY=VALUE", "A model's setting. May be repeated.")
    decimate: int = option(
        1, "N", "Let the device take the mean of each N samples, and work on those.", SIGNAL
    )
    select: int | None = option(None, "N", "Keep only the N best features.", SIGNAL)
    rank_by: Literal["model", "information-gain"] = option(
        "model",
        "model|information-gain",
        "For --select: how much the model uses each, or what each tells alone.",
        SIGNAL,
    )
    reduce: str | None = option(
        None, "KIND:N", "Project the features on N components: pca:N or kernel-pca:N.", SIGNAL
    )
    novelty: float | None = option(
        None,
        "P",
        "Answer unknown for unfamiliar motion, at the cost of the share P of known motion, such as 0.05. "
        "With one class or none, train an anomaly detector.",
        _WEARER,
    )
    adaptable: bool = option(False, "", "Let the device learn from its wearer.", _WEARER)
    spare_classes: int = option(0, "N", "Leave room for N classes that the wearer teaches.", _WEARER)


class NetworkOptions(QuantizingOptions):
    """Of `convert`."""

    outputs: Names = option((), "A,B,C", "The classes, in the order of the network's outputs.")
    scale: Numbers = option(
        (), "K,...", "The network takes each reading times this: one for all, or each channel.", _INPUT
    )
    offset: Numbers = option((), "K,...", "And then plus this.", _INPUT)
    layout: Literal["samples", "channels"] | None = option(
        None, "samples|channels", "For a flat input: sample after sample, or channel after channel.", _INPUT
    )
    device_rate: float | None = option(None, "HZ", "The network's rate, if it is not the data's.", _INPUT)
    window: float | None = option(
        None, "SECONDS", "The length of a window, if the network leaves it open.", _INPUT
    )
    hop: float | None = option(
        None, "SECONDS", "The time between results; about half a window if left out.", _INPUT
    )
    segment: Literal["windows", "rows"] = option(
        "windows", "windows|rows", "rows, if it takes a table's features.", _INPUT
    )
    counts_per_unit: Numbers = same_as(FittingOptions, "counts_per_unit")
    smooth: int = same_as(DecisionOptions, "smooth")
    unknown_below: float = same_as(DecisionOptions, "unknown_below")
    events: Names = option(
        (), "A,B", "Find these outputs as events in a stream. The others are background.", _DECISION
    )
    false_per_hour: float | None = same_as(DecisionOptions, "false_per_hour")
    test_subjects: Names = option(
        (), "2,4", "For events: test on these, and set the threshold on the others.", _DECISION
    )
