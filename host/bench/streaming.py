"""Streaming recordings through a device, and comparing it with both references and with the labels."""

from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array
from hartool.blocks import joined, loaded
from hartool.errors import CheckError, DeviceError, HartoolError, InputError
from hartool.graph.stream import Results
from hartool.host.bench.bit_exactness import first_differing_stage, same_results, same_statuses
from hartool.host.bench.cost import Cost, Metered, cost_of, step_through
from hartool.host.bench.current import MeanCurrent
from hartool.host.bench.learning import Learning, check_learning
from hartool.host.device.pacing import Deadlines, Pacer
from hartool.host.device.profiler import StageCost
from hartool.host.device.protocol import Device, Status
from hartool.messages import listed, log
from hartool.metrics import Metrics
from hartool.model import Model
from hartool.modelfile import model_hash
from hartool.ops.adapt import adapt_of
from hartool.progress import Advance, task
from hartool.recording import BEAT_TOLERANCE_S, UNLABELLED, Dataset, Recording
from hartool.system.showing import shown
from hartool.system.spool import filled
from hartool.train.evaluation.exposure import protocol_of
from hartool.train.evaluation.scoring import (
    fixed_results,
    float_results,
    score,
    streams_for,
    warn_of_coverage,
)
from hartool.train.frontends import front_end_named
from hartool.train.tasks import Answers, task_named

_TRACED_SAMPLES, _STEPPED_SAMPLES = 4096, 1 << 20
_REBUILD = "Build the firmware again from this model, with unedited sources or another compiler."
_STATUS_EVERY = 32
"""Requests between looks at the stack and the worst call, so that a run that breaks off has them too."""


@dataclass(frozen=True, eq=False)
class Run:
    """One recording, as far as the device took it, and the three answers to it."""

    recording: Recording
    device: Array
    """Records with `sample`, `label`, `confidence`, `scores`, `instructions` and `cycles`."""
    fixed: Results
    floats: Results
    status: Status | None
    """The last that the device gave."""

    @property
    def results(self) -> int:
        return max(len(self.device), len(self.fixed))

    @property
    def bit_exact(self) -> int:
        return same_results(self.device, self.fixed)

    def answers(self, unknown: int) -> Array:
        """The device's label for each result of the integer reference. One that it did not give is `unknown`."""
        return np.minimum(self._paired(self.device["label"], np.full(len(self.fixed), unknown)), unknown)

    def on_device(self, unknown: int) -> Results:
        """The integer reference's results, with the device's labels and outputs in them."""
        outputs = dict(self.fixed.outputs)
        for name, sent in zip(sorted(outputs), self.device["outputs"].T, strict=False):
            outputs[name] = self._paired(sent, np.zeros(len(self.fixed), np.int64))
        return replace(self.fixed, label=self.answers(unknown), outputs=outputs)

    def _paired(self, sent: Array, others: Array) -> Array:
        _, ours, theirs = np.intersect1d(self.fixed.sample, self.device["sample"], return_indices=True)
        others[ours] = sent[theirs]
        return others


@shown
@dataclass(frozen=True, eq=False)
class Benchmark:
    """What `bench` found. Rates are fractions, and accuracies are None without labels."""

    device: str
    n: int
    """Results, labelled or not."""
    bit_exact: int
    """How many equal the integer reference's in sample, label, confidence, every score and every output."""
    test: Metrics
    """Of the device's answers, as `evaluate` gives them of the integer reference's."""
    answers: Answers
    cost: Cost
    retries: int
    runs: tuple[Run, ...]
    failure: HartoolError | None = None
    """Why the device failed, if it did. The figures then cover the results up to there."""
    profile: tuple[StageCost, ...] = ()
    deadlines: Deadlines | None = None
    """Of a paced run."""
    learning: Learning | None = None
    """Of an adaptable model."""
    current: MeanCurrent | None = None
    """An estimate, where the cycles and a board's figure are known."""

    @property
    def instructions_per_second(self) -> float | None:
        """Of signal. This is the steadier cost where results come at no fixed pace, as heartbeats do."""
        return self.cost.instructions.per_second if self.cost.instructions else None

    @property
    def protocol(self) -> str:
        return self.test.protocol

    @property
    def agreement(self) -> float:
        """Of the device's labels with the float reference's."""
        return self.test.agreement

    @property
    def labelled(self) -> int:
        return self.test.n

    @property
    def device_accuracy(self) -> float | None:
        return self.test.fixed_accuracy if self.labelled else None

    @property
    def float_accuracy(self) -> float | None:
        return self.test.float_accuracy if self.labelled else None

    @property
    def confusion(self) -> tuple[tuple[int, ...], ...]:
        return self.test.confusion

    def check(self) -> None:
        """Raise the failure, if there was one."""
        if self.failure:
            raise self.failure


def bench_device(
    device: Device,
    name: str,
    model: Model,
    dataset: Dataset,
    limit: int | None = None,
    burst: int = 0,
    pace: bool = False,
) -> Benchmark:
    """`dataset` has the model's channels, units and rate. `limit` counts results."""
    if (theirs := device.handshake.model_hash) != model_hash(model):
        raise DeviceError(
            f"The device holds another model: its hash is {theirs.hex()}, and this one's is {model_hash(model).hex()}.",
            "Flash this model, or name the model file that the device was built from.",
        )
    if device.handshake.outputs < len(model.fixed.outputs):
        log.warning(
            "The device's firmware is too old to send %s, so that is not compared. Flash it again.",
            listed(output.name for output in model.fixed.outputs),
        )
    protocol = front_end_named(model.front_end).noted_in(protocol_of(model, dataset), aligned=False)
    given, dataset = dataset, streams_for(model, dataset)
    runs: list[Run] = []
    failure: HartoolError | None = None
    pacer = Pacer(dataset.rate_hz, device.handshake.clock_hz) if pace and dataset.rate_hz else None
    with task("Streaming", limit or sum(len(r.samples) for r in dataset.recordings)) as advance:
        for recording in dataset.recordings:
            left = limit and limit - sum(run.results for run in runs)
            if failure or left == 0:
                break
            run, failure = _stream(device, model, recording, left, burst, pacer, advance)
            runs.append(run)
    if not any(run.results for run in runs) and (failure or not model.fixed.withholds):
        raise failure or InputError(f"The data holds no {model.front_end}.", "Give longer recordings.")
    if limit and sum(run.results for run in runs) >= limit:
        protocol = replace(protocol, first_results=limit)
    statuses, stepped = [run.status for run in runs if run.status], None
    if not failure and (model.fixed.withholds or all(len(run.device) < 2 for run in runs)):
        longest = max((run.recording.samples for run in runs), key=len)
        try:
            stepped = step_through(
                device, model, loaded(model.encoding.counts(longest[:_STEPPED_SAMPLES])), burst
            )
        except DeviceError as error:
            failure = error
    cost = cost_of(device, model, [Metered(run.device, run.status) for run in runs], stepped)
    failure = failure or _mismatch(device, model, runs)
    if not failure and model.fixed.withholds:
        failure = _withheld_mismatch(
            device, model, max((run.recording for run in runs), key=lambda r: len(r.samples))
        )
    sent = replace(dataset, recordings=tuple(run.recording for run in runs))
    learning = None
    if not failure and adapt_of(model.fixed):
        try:
            learning = check_learning(device, model, sent, _REBUILD)
        except (CheckError, DeviceError) as error:
            failure = error
    answers = Answers(model.reference, sent, [run.on_device(len(model.classes)) for run in runs])
    whole = not (limit or failure)
    test = score(
        task_named(model.task), answers, protocol, [run.floats for run in runs], given if whole else None
    )
    if whole:
        warn_of_coverage(test.coverage, model.front_end)
    return Benchmark(
        device=name,
        n=sum(run.results for run in runs),
        bit_exact=sum(run.bit_exact for run in runs),
        test=test,
        answers=answers,
        cost=cost,
        retries=device.link.retries,
        runs=tuple(runs),
        failure=failure,
        learning=learning,
        deadlines=pacer.deadlines([s.missed for s in statuses], [s.behind_cycles for s in statuses])
        if pacer
        else None,
    )


def _stream(
    device: Device,
    model: Model,
    recording: Recording,
    limit: int | None,
    burst: int,
    pacer: Pacer | None,
    advance: Advance,
) -> tuple[Run, DeviceError | None]:
    parts, sent, received, failure = [np.empty(0, device.record_type())], 0, 0, None
    status = None
    try:
        for taken, results in device.stream(model.encoding.counts(recording.samples), burst, pacer=pacer):
            parts.append(results)
            sent, received = sent + taken, received + len(results)
            advance(len(results) if limit else taken)
            if limit and received >= limit:
                break
            if len(results) and (not status or len(parts) % _STATUS_EVERY == 0):
                status = device.status()
        status = device.status()
    except DeviceError as error:
        failure = error
    except KeyboardInterrupt:
        failure = DeviceError("The run was interrupted.", "Use --limit for a shorter one.")
    if failure:
        limit = min(received, limit or received)
    whole = sent == len(recording.samples) and (limit is None or received < limit)
    recording = replace(recording, samples=recording.samples[:sent], labels=recording.labels[:sent])
    fixed, floats = fixed_results(model, recording), float_results(model, recording)
    if limit is not None and len(fixed) > limit:
        beyond = fixed.sample[limit]
        fixed, floats = fixed.where(fixed.sample < beyond), floats.where(floats.sample < beyond)
    if not whole:
        # What comes after the last result that is kept has had no chance, and so was not missed.
        slack = round(BEAT_TOLERANCE_S * model.signature.timebase.rate)
        kept = recording.labels[: fixed.last[-1] + 1 + slack if len(fixed) else 0]
        rest = filled(len(recording.labels) - len(kept), UNLABELLED, kept)
        recording = replace(recording, labels=joined([kept, rest]))
    return Run(recording, np.concatenate(parts)[:limit], fixed, floats, status), failure


def _mismatch(device: Device, model: Model, runs: list[Run]) -> HartoolError | None:
    wrong = [run for run in runs if run.bit_exact < run.results]
    if not wrong:
        astray = [run for run in runs if run.status and not same_statuses(run.status, run.fixed, model.fixed)]
        where = listed(run.recording.source for run in astray)
        cause = f"The device's status differs from the integer reference's in {where}."
        return CheckError(cause, _REBUILD) if astray else None
    cause = (
        f"The device differs from the integer reference on {sum(run.results - run.bit_exact for run in wrong):,} of "
        f"{sum(run.results for run in runs):,} results, first in {wrong[0].recording.source}."
    )
    answers, expected = (
        np.concatenate(labels)
        for labels in zip(*((r.device["label"], r.fixed.label) for r in runs), strict=True)
    )
    if len(set(answers)) == 1 and set(expected) != set(answers):
        label = int(answers[0])
        cause += f" It always answers {model.labels[label] if label < len(model.labels) else label!r} (label {label})."
    try:
        stage = first_differing_stage(device, model, model.encoding.counts(wrong[0].recording.samples))
    except DeviceError as error:
        return CheckError(f"{cause} {error.cause}", error.remedy)
    cause += (
        f" The first stage that differs is {stage}." if stage else " A second run gave the right results."
    )
    return CheckError(cause, _REBUILD)


def _withheld_mismatch(device: Device, model: Model, recording: Recording) -> HartoolError | None:
    """A stream may give no result at all, so its first segments are compared stage by stage."""
    try:
        stage = first_differing_stage(
            device, model, model.encoding.counts(recording.samples[:_TRACED_SAMPLES])
        )
    except DeviceError as error:
        return error
    cause = f"The device differs from the integer reference between results, first at the stage {stage}."
    return CheckError(cause, _REBUILD) if stage else None
