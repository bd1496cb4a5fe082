"""How a model did on test data. Each task adds a file here with what only it measures."""

from dataclasses import dataclass

from hartool.metrics.beats import BeatClassMetrics, BeatMetrics, Detection


@dataclass(frozen=True)
class ClassMetrics:
    precision: float
    recall: float
    f1: float
    support: int


@dataclass(frozen=True)
class Metrics:
    """How a model did on test data. Rates are fractions, and of fixed point unless they say otherwise."""

    protocol: str
    n: int
    """Segments with one label throughout: those that accuracies count."""
    float_accuracy: float
    fixed_accuracy: float
    majority_n: int
    majority_accuracy: float
    """Over the segments that have a label on more than half of their samples."""
    results: int
    agreement: float
    """Over all results, labelled or not."""
    macro_f1: float
    per_class: dict[str, ClassMetrics]
    confusion: tuple[tuple[int, ...], ...]
    """A row for each true class, and a column for each answer. The last column is unknown."""
    detection: Detection | None = None
    """Only heartbeats have this and the next two. All their figures count missed and false beats as errors."""
    aami: dict[str, BeatClassMetrics] | None = None
    records: dict[str, BeatMetrics] | None = None
