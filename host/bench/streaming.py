"""Streaming recordings through a device, and comparing it with both references and with the labels."""

from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array
from hartool.errors import CheckError, DeviceError, HartoolError, InputError
from hartool.graph.stream import Results
from hartool.host.bench.bit_exactness import first_differing_stage, same_results
from hartool.host.bench.cost import Cost, cost_of
from hartool.host.device.pacing import Deadlines, Pacer
from hartool.host.device.profiler import StageCost
from hartool.host.device.protocol import Device, Status
from hartool.metrics.protocol import Protocol
from hartool.model import Model
from hartool.modelfile import model_hash
from hartool.progress import Advance, task
from hartool.recording import Dataset, Recording
from hartool.train.evaluation.exposure import protocol_of
from hartool.train.evaluation.scoring import (
    accuracy,
    confusion_matrix,
    fixed_results,
    float_results,
    true_labels,
    with_classes,
)
from hartool.train.frontends import front_of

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

    @property
    def results(self) -> int:
        return max(len(self.device), len(self.fixed))

    @property
    def bit_exact(self) -> int:
        return same_results(self.device, self.fixed)

    def answers(self, unknown: int) -> Array:
        """The device's label for each result of the integer reference. One that it did not give is `unknown`."""
        labels = np.full(len(self.fixed), unknown)
        _, ours, theirs = np.intersect1d(self.fixed.sample, self.device["sample"], return_indices=True)
        labels[ours] = np.minimum(self.device["label"][theirs], unknown)
        return labels


@dataclass(frozen=True, eq=False)
class Benchmark:
    """What `bench` found. Rates are fractions, and accuracies are None without labels."""

    device: str
    protocol: str
    tested_on: Protocol
    """What `protocol` says, as data."""
    n: int
    """Results, labelled or not."""
    bit_exact: int
    """How many equal the integer reference's in sample, label, confidence and every score."""
    agreement: float
    """Of the device's labels with the float reference's."""
    labelled: int
    device_accuracy: float | None
    float_accuracy: float | None
    confusion: tuple[tuple[int, ...], ...]
    cost: Cost
    retries: int
    runs: tuple[Run, ...]
    failure: HartoolError | None = None
    """Why the device failed, if it did. The figures then cover the results up to there."""
    profile: tuple[StageCost, ...] = ()
    deadlines: Deadlines | None = None
    """Of a paced run."""
    instructions_per_second: float | None = None
    """Of signal. This is the steadier cost where results come at no fixed pace, as heartbeats do."""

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
    protocol, dataset = protocol_of(model, dataset), with_classes(dataset, model.classes)
    runs: list[Run] = []
    statuses: list[Status] = []
    failure: HartoolError | None = None
    pacer = Pacer(dataset.rate_hz, device.handshake.clock_hz) if pace and dataset.rate_hz else None
    with task("Streaming", limit or sum(len(r.samples) for r in dataset.recordings)) as advance:
        for recording in dataset.recordings:
            left = limit and limit - sum(run.results for run in runs)
            if failure or left == 0:
                break
            run, failure = _stream(device, model, recording, left, burst, pacer, advance, statuses)
            runs.append(run)
    if not any(run.results for run in runs):
        raise failure or InputError(
            f"The data holds no {front_of(model.reference).name}.", "Give longer recordings."
        )
    if limit and sum(run.results for run in runs) >= limit:
        protocol = replace(protocol, first_results=limit)
    cost = cost_of(device, np.concatenate([run.device for run in runs]), statuses)
    failure = failure or _mismatch(device, model, runs)
    found = _summary(model, runs, name, protocol, cost, device.link.retries, failure)
    return replace(found, deadlines=pacer.deadlines(statuses)) if pacer else found


def _stream(
    device: Device,
    model: Model,
    recording: Recording,
    limit: int | None,
    burst: int,
    pacer: Pacer | None,
    advance: Advance,
    statuses: list[Status],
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
    statuses += [status] if status else []
    if failure:
        limit = min(received, limit or received)
    recording = replace(recording, samples=recording.samples[:sent], labels=recording.labels[:sent])
    fixed, floats = fixed_results(model, recording), float_results(model, recording)
    if limit is not None and len(fixed) > limit:
        beyond = fixed.sample[limit]
        fixed, floats = _before(fixed, beyond), _before(floats, beyond)
    return Run(recording, np.concatenate(parts)[:limit], fixed, floats), failure


def _before(results: Results, sample: int) -> Results:
    kept = results.sample < sample
    return replace(
        results, **{name: values[kept] for name, values in vars(results).items() if values is not None}
    )


def _mismatch(device: Device, model: Model, runs: list[Run]) -> HartoolError | None:
    wrong = [run for run in runs if run.bit_exact < run.results]
    if not wrong:
        return None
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
    return CheckError(
        cause, "Build the firmware again from this model, with unedited sources or another compiler."
    )


def _summary(
    model: Model,
    runs: list[Run],
    name: str,
    protocol: Protocol,
    cost: Cost,
    retries: int,
    failure: HartoolError | None,
) -> Benchmark:
    classes = len(model.classes)
    on_device, in_float = np.zeros((2, classes, classes + 1), np.int64)
    agreed = compared = 0
    for run in runs:
        answers = run.answers(classes)
        on_device += confusion_matrix(true_labels(model, run.recording, run.fixed).pure, answers, classes)
        in_float += confusion_matrix(
            true_labels(model, run.recording, run.floats).pure, run.floats.label, classes
        )
        _, ours, theirs = np.intersect1d(run.floats.sample, run.device["sample"], return_indices=True)
        agreed += int((run.floats.label[ours] == run.device["label"][theirs]).sum())
        compared += len(run.floats) + len(run.device) - len(ours)
    labelled = int(on_device.sum())
    return Benchmark(
        device=name,
        protocol=str(protocol),
        tested_on=protocol,
        n=sum(run.results for run in runs),
        bit_exact=sum(run.bit_exact for run in runs),
        agreement=agreed / max(compared, 1),
        labelled=labelled,
        device_accuracy=accuracy(on_device) if labelled else None,
        float_accuracy=accuracy(in_float) if labelled else None,
        confusion=tuple(map(tuple, on_device.tolist())),
        cost=cost,
        retries=retries,
        runs=tuple(runs),
        failure=failure,
        instructions_per_second=_per_second(runs, model.signature.rate_hz) if cost.instructions else None,
    )


def _per_second(runs: list[Run], rate_hz: float | None) -> float | None:
    answered = [run.device for run in runs if len(run.device)]
    samples = sum(int(results["sample"][-1]) + 1 for results in answered)
    spent = sum(int(results["instructions"].sum()) for results in answered)
    return spent * rate_hz / samples if rate_hz else None
