"""Recordings in memory, and what a model remembers of the ones that it was trained on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from hartool.arrays import Floats, Ints
from hartool.messages import counted, listed
from hartool.system.showing import shown

UNLABELLED = -1
BEAT_TOLERANCE_S = 0.15
"""A beat that is found this near to a labelled one is that beat (ANSI/AAMI EC57)."""
Spans = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Channel:
    """One column of samples. `unit` is empty when nobody stated it."""

    name: str
    unit: str = ""


@dataclass(frozen=True)
class WallClock:
    """The time of day that a source's own timestamps show."""

    dated: bool = True
    """If so they count from 1970, and else from midnight."""
    zone_s: int | None = None
    """How far it is ahead of UTC, where the timestamps say."""


@dataclass(frozen=True)
class TrueCycles:
    """The steps or repetitions that someone counted in a source: their total or each one's time, if known."""

    total: int | None = None
    seconds: float = 0.0
    """Of the signal that the total is for."""
    instants_s: tuple[float, ...] | None = None


@shown
@dataclass(frozen=True, eq=False)
class Recording:
    """Evenly spaced samples with no gap, or consecutive rows of a feature table."""

    source: str
    """Where it came from, as shown to the user. The pieces of a file that has gaps share one source."""
    samples: Floats
    """(samples, channels), in each channel's unit. Finite, except for NaN in a feature table."""
    labels: Ints
    """(samples,), an index into the data set's classes, or UNLABELLED."""
    subject: str | None = None
    start_s: float = 0.0
    """Time of the first sample since the start of its source. In a feature table, the first row's number."""
    unscored_s: Spans = ()
    """From when to when in its source a heartbeat without a label is not a false one."""
    marks: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Instants in its source, in seconds, by what they mark: what an annotator noted beside the labels."""
    origin_s: float = 0.0
    """Its source's own timestamp where `start_s` is 0."""
    clock: WallClock | None = None
    cycles: TrueCycles | None = None
    """None unless the data came with true counts."""

    @property
    def wall_origin_s(self) -> float:
        """What its clock shows where `start_s` is 0, or 0 without one."""
        return self.origin_s + (self.clock.zone_s or 0) if self.clock else 0.0


@dataclass(frozen=True)
class Sampled:
    """The time of signals: samples that are evenly spaced."""

    rate: float
    noun: ClassVar[str] = "sample"
    holds: ClassVar[str] = "recordings of samples"


@dataclass(frozen=True)
class Tabulated:
    """The time of a feature table, which counts its rows."""

    rate: ClassVar[float] = 1.0
    noun: ClassVar[str] = "row"
    holds: ClassVar[str] = "rows of features"


class _Timed:
    """Programs and model files give a `rate_hz`, or None for a table. Our own code asks these."""

    if TYPE_CHECKING:

        @property
        def rate_hz(self) -> float | None: ...

    @property
    def timebase(self) -> Sampled | Tabulated:
        return Tabulated() if self.rate_hz is None else Sampled(self.rate_hz)

    @property
    def is_table(self) -> bool:
        return isinstance(self.timebase, Tabulated)


@shown
@dataclass(frozen=True, eq=False)
class Dataset(_Timed):
    """Recordings that share their channels, rate and classes."""

    recordings: tuple[Recording, ...]
    channels: tuple[Channel, ...]
    rate_hz: float | None
    """None for a feature table."""
    classes: tuple[str, ...]
    test_subjects: tuple[str, ...] = ()
    """The official test subjects of a public set."""

    @property
    def summary(self) -> str:
        size = counted(sum(len(recording.labels) for recording in self.recordings), self.timebase.noun)
        subjects = len({recording.subject for recording in self.recordings} - {None})
        whose = f" of {counted(subjects, 'subject')}" * bool(subjects)
        rate = f" at {self.rate_hz:g} Hz" if self.rate_hz else ""
        return (
            f"{size} of {listed(channel.name for channel in self.channels)}{rate}, "
            f"in {counted(len(self.recordings), 'recording')}{whose}; "
            f"{listed(self.classes) if self.classes else 'no labels'}"
        )


@dataclass(frozen=True, eq=False)
class Signature(_Timed):
    """The data that a model takes. Each array is (channels,), over the training samples, in their unit."""

    channels: tuple[Channel, ...]
    rate_hz: float | None
    low: Floats
    high: Floats
    mean: Floats
    deviation: Floats
    postures: Floats | None = None
    """(stretches, accelerometers, 9): how each was held and moved, in a sample of short stretches."""
