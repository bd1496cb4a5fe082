"""How a model did on test data. Each task adds a file here with what only it measures."""

from dataclasses import dataclass

from hartool.metrics.beats import BeatClassMetrics, BeatMetrics, Detection
from hartool.metrics.confusion import ClassMetrics
from hartool.metrics.counts import CountMetrics
from hartool.metrics.coverage import Coverage
from hartool.metrics.events import EventMetrics
from hartool.metrics.protocol import Protocol
from hartool.metrics.rhythm import FibrillationMetrics
from hartool.metrics.wearers import EnrolmentMetrics, MountingMetrics, NoveltyMetrics
from hartool.system.showing import shown


@shown
@dataclass(frozen=True)
class Metrics:
    """How a model did on test data. Rates are fractions, and of fixed point unless they say otherwise."""

    protocol: str
    n: int
    """What accuracies count: the segments with one label throughout, or the labelled beats or events."""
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
    """Only heartbeats have this and the next three. All their figures count missed and false beats as errors."""
    aami: dict[str, BeatClassMetrics] | None = None
    records: dict[str, BeatMetrics] | None = None
    bxb: dict[str, BeatClassMetrics] | None = None
    """`aami` as WFDB's bxb counts it, with escape beats in S."""
    tested_on: Protocol | None = None
    """What `protocol` says, as data."""
    coverage: Coverage | None = None
    """It and `tested_on` are None in a model file of format 1."""
    events: EventMetrics | None = None
    counts: CountMetrics | None = None
    unreadable: float | None = None
    """The share of the time that an ECG monitor called noisy or lead off."""
    af: FibrillationMetrics | None = None
    """Only where rhythms are annotated."""
    novelty: NoveltyMetrics | None = None
    mounting: MountingMetrics | None = None
    enrolment: EnrolmentMetrics | None = None

    def worst_records(self, most: int) -> dict[str, BeatMetrics]:
        """Those with the most beats missed, false or in a wrong class, in their own order."""
        records = self.records or {}
        errors = {
            name: each.detection.missed
            + each.detection.false
            + sum(own.support - own.true_positives + own.false_positives for own in each.aami.values())
            for name, each in records.items()
        }
        worst = sorted(errors, key=lambda name: -errors[name])[:most]
        return {name: each for name, each in records.items() if name in worst}
