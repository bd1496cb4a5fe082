"""How a model holds up on a wearer: with unfamiliar motion, in another mounting, and after being taught."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NoveltyMetrics:
    """The shares of the scored segments or results that are answered unknown."""

    known: float | None
    """Of the model's own classes, if the data has any."""
    foreign: dict[str, float]
    """Of each class that the model lacks."""


@dataclass(frozen=True)
class MountingMetrics:
    """The task's own figure, which `figure` names, in fixed point."""

    mounting: str
    figure: str
    as_recorded: float | None
    turned: float | None


@dataclass(frozen=True)
class Change:
    """A figure on the same `n` segments or events, before and after the lessons."""

    n: int
    before: float
    after: float


@dataclass(frozen=True)
class EnrolmentMetrics(Change):
    """Each wearer taught the first `seconds` of each class, and was tested on what came `gap_s` after that."""

    figure: str
    seconds: float
    gap_s: float
    wearers: dict[str, Change]
    worse: tuple[str, ...]
    """The wearers whose figure fell."""
    within_session: Change | None
    across_sessions: Change | None
    """In the files that gave lessons, and in the others."""
    lessons: int
    doubted: int
