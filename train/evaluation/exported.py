"""A model that runs outside hartool, as far as testing and predicting need to know it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.graph.outputs import Output
from hartool.graph.stream import Results
from hartool.model import Model
from hartool.recording import Recording, Signature


@dataclass(frozen=True, eq=False)
class Exported:
    """Its fields are those of a `Model`. It has one graph, whose results stand for both float and fixed point."""

    labels: tuple[str, ...]
    signature: Signature
    reference: Graph
    """It has only the segmenter."""
    front_end: str
    task: str
    manner: str
    """How it is run, in words that follow an accuracy."""
    run: Callable[[Floats], Results]
    outputs: tuple[Output, ...] = ()
    training: dict[str, Any] = field(default_factory=dict)

    @property
    def classes(self) -> tuple[str, ...]:
        return self.labels[:-1]

    def results(self, recording: Recording, at: Ints | None) -> Results:
        if at is not None:
            raise InputError(
                "An exported file cuts its own windows, so they cannot be aligned to the labels.",
                "Leave --aligned out, or give the model file.",
            )
        return self.run(recording.samples)


AnyModel = Model | Exported
