"""The metrics of heartbeats."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Detection:
    """How well heartbeats were found."""

    sensitivity: float
    ppv: float
    beats: int
    missed: int
    false: int


@dataclass(frozen=True)
class BeatClassMetrics:
    """As ANSI/AAMI EC57 counts them: an F or Q beat taken for V, or a Q beat for S, is not a false positive."""

    sensitivity: float
    ppv: float
    fpr: float
    f1: float
    support: int
    true_positives: int
    false_positives: int


@dataclass(frozen=True)
class BeatMetrics:
    detection: Detection
    aami: dict[str, BeatClassMetrics]
    """For S and V, where the model has them."""
