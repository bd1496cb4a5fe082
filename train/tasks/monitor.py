"""The ECG monitor: heartbeats that are told from noise, and a status. Its classifier learns one more class, no beat."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph, Op
from hartool.graph.stream import run
from hartool.metrics import Metrics
from hartool.metrics.rhythm import FibrillationMetrics
from hartool.monitor.candidates import TICK
from hartool.monitor.watch import CONDUCTED, OTHER, VENTRICULAR, Thresholds
from hartool.ops.candidates import KIND, CandidateSegmenter
from hartool.ops.decide import Decide
from hartool.ops.leads import Leads
from hartool.ops.monitor import Monitor
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.confidence import calibrated_gain
from hartool.train.data.ecg.aami import rhythms_of
from hartool.train.data.labels import covered
from hartool.train.decision import fit_gain
from hartool.train.ecg.episodes import UNREADABLE, episodes_of, monitor_of
from hartool.train.ecg.examples import noisy_copies, read_noise, sampled, surely_false, variants
from hartool.train.ecg.fibrillation import shipped_network
from hartool.train.ecg.thresholds import thresholds_of
from hartool.train.examples import Examples
from hartool.train.frontends import TrainingSetup
from hartool.train.options import TrainOptions
from hartool.train.tasks import Answers, Learned
from hartool.train.tasks.beats import BeatsTask, matched_labels

NO_BEAT = "(no beat)"
_ORIGINS = {"V": VENTRICULAR, "F": OTHER, "Q": OTHER}
_CALIBRATION_S, _CALIBRATED = 240, 48


class MonitorTask(BeatsTask):
    name = "monitor"
    needs_order = True

    def prepare(self, dataset: Dataset, options: TrainOptions) -> tuple[Dataset, TrainOptions]:
        thresholds_of(options, Thresholds())
        return dataset, options

    def training_streams(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        return replace(dataset, classes=(*dataset.classes, NO_BEAT))

    def answered(self, classes: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in classes if name != NO_BEAT)

    def examples(
        self, graph: Graph, setup: TrainingSetup, dataset: Dataset, unlabelled: bool = False
    ) -> Examples:
        rate, false = dataset.timebase.rate, len(dataset.classes) - 1
        noises, rng, parts = (
            read_noise(setup.options.noise, rate),
            np.random.default_rng(setup.options.seed),
            [],
        )
        for index, each, share, lender in variants(dataset, noises, rng):
            found = run(graph, setup.encoding.centre(each.samples))
            found = found.where(found.outputs[KIND] < TICK)
            labels = matched_labels(each, found.sample, rate)
            labels = np.where((labels == UNLABELLED) & surely_false(each, found.sample, rate), false, labels)
            kept = sampled(labels, false, share, rng)
            places = np.full(kept.sum(), index), found.sample[kept], found.sample[kept]
            altered = np.full(kept.sum(), each is not dataset.recordings[index])
            parts.append((found.values[kept], labels[kept], *places, altered, np.full(kept.sum(), lender)))
        if not parts:
            raise setup.front_end.no_examples(graph, dataset, "the training data")
        return Examples(graph, dataset, *map(np.concatenate, zip(*parts, strict=True)))

    def calibration(self, setup: TrainingSetup) -> list[Floats]:
        """The start of some recordings, with and without noise, since a device meets both."""
        recordings, rate = setup.dataset.recordings, setup.dataset.timebase.rate
        length, rng, samples = round(_CALIBRATION_S * rate), np.random.default_rng(0), []
        for whole in recordings[:: -(-len(recordings) // _CALIBRATED)]:
            start = replace(whole, samples=whole.samples[:length], labels=whole.labels[:length])
            samples += [each.samples for each in [start, *noisy_copies(start, (), rate, rng)][::2]]
        return samples

    def last_stages(self, learned: Learned) -> tuple[tuple[Op, ...], dict[str, Any]]:
        examples, options = learned.examples, learned.setup.options
        segmenter, classes = examples.graph.segmenter, self.answered(examples.dataset.classes)
        assert isinstance(segmenter, CandidateSegmenter)
        if len(classes) < 2 or NO_BEAT not in examples.dataset.classes:
            raise InputError(
                "The training data has too few beats to learn two classes of them, and noise.",
                "Give longer recordings, with ectopic beats in them.",
            )
        gate = fit_gain(learned.scores(examples.values), examples.labels)
        gain, calibrated_on = calibrated_gain(learned.scores, examples, learned.refit)
        origins = np.array([_ORIGINS.get(name, CONDUCTED) for name in classes], np.int8)
        monitor = Monitor(
            segmenter.rate_hz, origins, thresholds_of(options, Thresholds()), shipped_network(), gate
        )
        chosen = {"calibrated_on": calibrated_on, "recorded_noise": bool(options.noise)}
        return (Leads(), Decide(gain, float(options.unknown_below)), monitor), chosen

    def check_test(self, dataset: Dataset, classes: Sequence[str]) -> None:
        """Annotated rhythms are enough."""
        if not any(map(rhythms_of, dataset.recordings)):
            super().check_test(dataset, classes)

    def extend(self, metrics: Metrics, answers: Answers) -> Metrics:
        monitor, rate = monitor_of(answers.graph), answers.dataset.timebase.rate
        unreadable, durations, annotated_rhythms = 0, np.zeros(3), False
        for recording, results in answers:
            length = len(recording.labels)
            episodes = episodes_of(results, monitor, length, rate)
            unreadable += sum(each.stop - each.start for each in episodes if each.kind in UNREADABLE)
            if rhythms := rhythms_of(recording):
                found = np.array([(e.start, e.stop) for e in episodes if e.kind == "af"], int).reshape(-1, 2)
                starts, stops = np.clip(found, 0, length).T
                true, flutter = (_during(rhythms, name, recording, rate) for name in ("AFIB", "AFL"))
                both, excused = (covered(*own, starts, stops).sum() for own in (true, flutter))
                durations += (true[1] - true[0]).sum(), (stops - starts).sum() - excused, both
                annotated_rhythms = True
        true_s, found_s, both_s = (durations / rate).tolist()
        rates = (both_s / whole if whole else None for whole in (true_s, found_s))
        return replace(
            super().extend(metrics, answers) if metrics.n else metrics,
            unreadable=unreadable / max(sum(len(r.labels) for r in answers.dataset.recordings), 1),
            af=FibrillationMetrics(next(rates), next(rates), true_s, found_s, both_s)
            if annotated_rhythms
            else None,
        )


def _during(
    rhythms: Sequence[tuple[float, str]], name: str, recording: Recording, rate_hz: float
) -> tuple[Ints, Ints]:
    """The start and the stop of each stretch of that rhythm."""
    starts, length = (
        [round((start_s - recording.start_s) * rate_hz) for start_s, _ in rhythms],
        len(recording.labels),
    )
    edges, own = np.clip([*starts, length], 0, length), np.array([each == name for _, each in rhythms])
    return edges[:-1][own], edges[1:][own]
