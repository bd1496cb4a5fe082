"""Front ends: the path from samples to what a classifier takes. Each file here adds a kind of `--segment`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.graph.encoding import Encoding
from hartool.limits import MAX_RATE_HZ, MIN_RATE_HZ
from hartool.messages import listed
from hartool.metrics.protocol import Protocol
from hartool.recording import Dataset, Recording, Signature
from hartool.system.discovery import import_all
from hartool.train.options import TrainOptions


@dataclass(frozen=True, eq=False)
class TrainingSetup:
    """All that the design of a front end may depend on. It holds no test data."""

    front_end: "FrontEnd"
    dataset: Dataset
    signature: Signature
    encoding: Encoding
    options: TrainOptions
    features: tuple[str, ...] | None
    """The feature sets that the model prefers, or None if it takes the segments themselves."""


class FrontEnd:
    """A subclass registers itself under its `name`. It has no state: a graph holds all that was chosen."""

    name: ClassVar[str]
    """Its value of `--segment`, and the plural noun for its segments."""
    default_model: ClassVar[str] = "dpl"
    default_rate_hz: ClassVar[float | None] = None
    """Stands for `--device-rate`. With None, the data keeps its rate."""
    rates_hz: ClassVar[tuple[float, float]] = (MIN_RATE_HZ, MAX_RATE_HZ)
    """The limits of `--device-rate`."""
    _all: ClassVar[dict[str, "FrontEnd"]] = {}

    def __init_subclass__(cls) -> None:
        FrontEnd._all[cls.name] = cls()

    def claims(self, dataset: Dataset) -> bool:
        """Whether `dataset` should get this front end, and not windows, when `--segment` is left out."""
        return False

    def task(self, options: TrainOptions) -> str:
        """The task of its models, unless an option asks for another."""
        return "classes"

    def settings(self, options: TrainOptions) -> Mapping[str, Mapping[str, object]]:
        """Defaults that replace a model's own, by its name. Those under "" are for every model."""
        return {}

    def prepare(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        """Check `dataset` and `options`, and change classes or channels if need be, before the split."""
        return dataset

    def gap(self, dataset: Dataset, options: TrainOptions) -> int:
        """The samples to leave out between a block of training data and one of test data."""
        return 0

    def design(self, setup: TrainingSetup) -> Graph:
        """Filters, segmenter, and the stages that describe a segment."""
        raise NotImplementedError

    def features(self, graph: Graph, setup: TrainingSetup) -> tuple[str, ...]:
        """The names of the feature sets in `graph`."""
        return (setup.options.features or setup.features or ()) if graph.stages else ()

    def aligned(self, graph: Graph, recording: Recording) -> Ints | None:
        """Where `--aligned` cuts segments. With None, it is where the segmenter does."""
        return None

    def training_cuts(self, graph: Graph, dataset: Dataset) -> Sequence[Ints | None]:
        """For each recording, where to cut the segments to learn from."""
        return [self.aligned(graph, recording) for recording in dataset.recordings]

    def no_examples(self, graph: Graph, dataset: Dataset, whose: str) -> InputError:
        """Why `dataset`, which is `whose`, gave no labelled segment."""
        return InputError(f"Found no labelled {self.name} in {whose}.", "Give more labelled data.")

    def refine(self, graph: Graph, values: Floats, labels: Ints, setup: TrainingSetup) -> Graph:
        """`graph` with its stages fitted to their own output on the training segments."""
        return graph

    def in_words(self, graph: Graph, rate_hz: float) -> str:
        """How `graph` cuts its segments, where there is something to say."""
        return ""

    def noted_in(self, protocol: Protocol, *, aligned: bool) -> Protocol:
        """`protocol`, with where the segments were cut."""
        return replace(protocol, aligned=self.name * aligned)


def front_ends() -> dict[str, FrontEnd]:
    import_all(__name__)
    return FrontEnd._all


def choose_front_end(name: str | None, dataset: Dataset) -> FrontEnd:
    if name is None:
        return next(
            (front for front in front_ends().values() if front.claims(dataset)), front_ends()["windows"]
        )
    if name not in front_ends():
        raise InputError(f"There is no --segment {name!r}.", f"Choose from: {listed(sorted(front_ends()))}.")
    if (name == "rows") != (dataset.is_table):
        holds = dataset.timebase.holds
        raise InputError(f"The data holds {holds}, which cannot be cut into {name}.", "Leave --segment out.")
    return front_ends()[name]


def front_end_named(name: str) -> FrontEnd:
    """That of a model."""
    if name not in front_ends():
        raise InputError(f"The model has the unknown front end {name[:40]!r}.", "Upgrade hartool to use it.")
    return front_ends()[name]
