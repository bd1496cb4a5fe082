"""Classes: a label for each segment. A segment is scored if all of its samples have one label."""

from dataclasses import replace

import numpy as np

from hartool.arrays import Ints
from hartool.graph import Segments
from hartool.graph.stream import Results
from hartool.metrics import Metrics
from hartool.metrics.confusion import Confusion
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.labels import TrueLabels, span_truth
from hartool.train.tasks import Answers, Task


class ClassesTask(Task):
    name = "classes"

    def truth(self, recording: Recording, segments: Segments | Results, rate_hz: float | None) -> TrueLabels:
        return span_truth(recording.labels, segments.first, segments.last)

    def confusion(self, answers: Answers) -> Confusion:
        return self._confusion(answers, majority=False)

    def scored_spans(self, recording: Recording, results: Results) -> tuple[Ints, Ints]:
        scored = results.where(self.truth(recording, results, None).pure != UNLABELLED)
        return scored.first, scored.last + 1

    def mistakes(self, recording: Recording, results: Results, dataset: Dataset) -> Ints:
        truth = self.truth(recording, results, None).pure
        return np.asarray(
            (results.first + results.last)[(truth != UNLABELLED) & (truth != results.label)] // 2
        )

    def extend(self, metrics: Metrics, answers: Answers) -> Metrics:
        majority = self._confusion(answers, majority=True)
        return replace(metrics, majority_n=majority.n, majority_accuracy=majority.accuracy)

    def _confusion(self, answers: Answers, *, majority: bool) -> Confusion:
        truths = [self.truth(recording, results, None) for recording, results in answers]
        return Confusion.of(
            np.concatenate([truth.majority if majority else truth.pure for truth in truths]),
            np.concatenate([results.label for results in answers.results]),
            len(answers.dataset.classes),
        )
