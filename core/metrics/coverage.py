"""How much of the labelled data a test speaks for."""

from dataclasses import dataclass

MOSTLY = 0.5


@dataclass(frozen=True)
class ClassCoverage:
    left_out: float
    """The share of its labelled samples that lie in no scored segment."""
    stretches: int
    """Its runs of labelled samples."""
    scored_stretches: int


@dataclass(frozen=True)
class Coverage:
    left_out: float
    """The share of all labelled samples that lie in no scored segment."""
    per_class: dict[str, ClassCoverage]
    """Of every class that the test data has, also those that the model lacks."""

    @property
    def mostly_unscored(self) -> dict[str, ClassCoverage]:
        return {name: each for name, each in self.per_class.items() if each.left_out > MOSTLY}
