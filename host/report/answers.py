"""What a model answered to each test recording, beside the truth."""

from collections.abc import Sequence
from dataclasses import dataclass

from hartool.arrays import Ints
from hartool.graph.stream import Results
from hartool.host.bench.streaming import Benchmark
from hartool.model import Model
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.evaluation.scoring import fixed_results, true_labels, with_classes


@dataclass(frozen=True, eq=False)
class Answered:
    """Each array is (results,)."""

    recording: Recording
    results: Results
    labels: Ints
    truth: Ints


@dataclass(frozen=True, eq=False)
class SubjectAnswers:
    """The recordings of one subject or, where there are no subjects, of one file."""

    name: str
    recordings: list[Answered]
    right: int
    labelled: int

    @property
    def accuracy(self) -> float | None:
        return self.right / self.labelled if self.labelled else None


def answers_in_fixed_point(model: Model, dataset: Dataset) -> list[Answered]:
    found = [(r, fixed_results(model, r)) for r in with_classes(dataset, model.classes).recordings]
    return [Answered(r, results, results.label, true_labels(model, r, results).pure) for r, results in found]


def answers_of_device(model: Model, found: Benchmark) -> list[Answered]:
    return [
        Answered(
            run.recording,
            run.fixed,
            run.answers(len(model.classes)),
            true_labels(model, run.recording, run.fixed).pure,
        )
        for run in found.runs
    ]


def grouped(answered: Sequence[Answered]) -> list[SubjectAnswers]:
    """Those that have results, from the least accurate up; the unlabelled come last."""
    members: dict[str, list[Answered]] = {}
    for each in answered:
        if len(each.results):
            subject = each.recording.subject
            members.setdefault(f"subject {subject}" if subject else each.recording.source, []).append(each)
    groups = [
        SubjectAnswers(
            name,
            own,
            sum(int((each.labels == each.truth).sum()) for each in own),
            sum(int((each.truth != UNLABELLED).sum()) for each in own),
        )
        for name, own in members.items()
    ]
    return sorted(groups, key=lambda group: (not group.labelled, group.accuracy or 0))
