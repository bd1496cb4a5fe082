"""How well a model counted steps or repetitions."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FileCount:
    true: int
    counted: int

    @property
    def error(self) -> float:
        return abs(self.counted - self.true) / self.true


@dataclass(frozen=True)
class CountMetrics:
    counted: int
    """In all of the test data."""
    mean_error: float | None
    median_error: float | None
    """Both are over `files`, as fractions of the true count. None without one."""
    files: dict[str, FileCount]
    """Those with a true count above 0."""
    false: int
    false_per_hour: float | None
    idle_hours: float
    """The time in which there is nothing to count: the other classes, and files with a true count of 0."""
    has_truth: bool
    """Whether the data came with true counts at all."""
