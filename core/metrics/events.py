"""How well a model found events in a stream."""

from dataclasses import dataclass

EVENT_TOLERANCE_S = 0.5
"""A result hits an event of its class if its middle lies within that event, or this near to it."""


@dataclass(frozen=True)
class EventFigures:
    n: int
    """True events."""
    recall: float
    precision: float
    f1: float
    missed: int
    false: int
    """Results that are no hit: of the wrong class, a second one for an event, or where there was none."""
    false_per_hour: float
    delay_s: float | None
    """The mean time from the end of an event to its result. None without a hit."""


@dataclass(frozen=True)
class EventMetrics(EventFigures):
    per_class: dict[str, EventFigures]
    hours: float
    """Of signal."""
    spliced: bool
    """Whether the stream was joined from clips, so that its false events say little of a real day."""
