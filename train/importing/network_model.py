"""A user's trained network as a model: calibrated on their recordings, and tested on them if they have labels."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from hartool import __version__
from hartool.arrays import Floats
from hartool.blocks import loaded
from hartool.errors import InputError
from hartool.graph import Graph, Op, Segmenter
from hartool.graph.encoding import Encoding
from hartool.limits import MAX_CLASSES, MAX_HOP, MAX_WINDOW, MIN_WINDOW
from hartool.messages import counted, listed, log
from hartool.metrics.protocol import Protocol
from hartool.model import Model
from hartool.ops.decide import Decide
from hartool.ops.maximum import Maximum
from hartool.ops.residual import Residual
from hartool.ops.windows import Rows, Windows
from hartool.quantize.losses import warn_of_loss
from hartool.quantize.quantizer import check_bits, quantize_graph
from hartool.recording import Dataset, Signature
from hartool.train.data.conform import resample, screened, signature_of
from hartool.train.data.labels import has_labels
from hartool.train.data.names import require
from hartool.train.data.selection import subjects_of
from hartool.train.data.splits import split_dataset
from hartool.train.decision import check_decision, decision_stages
from hartool.train.evaluation.scoring import measure
from hartool.train.events.streams import streams_of
from hartool.train.events.trigger import tuned_trigger
from hartool.train.events.windows import event_examples
from hartool.train.frontends.encoding import choose_encoding
from hartool.train.frontends.windows import check_channels, samples_in
from hartool.train.importing.lowering import Lowered, checked, input_index, lower
from hartool.train.importing.networks import Network
from hartool.train.options import NetworkOptions, TrainOptions
from hartool.train.tasks import task_named

_CHECKED = 256
"""Segments that the network's own runtime is given."""
_BETTER_ORDER = 0.1


def check_options(options: NetworkOptions) -> None:
    check_bits(options.bits)
    check_decision(options.smooth, options.unknown_below)
    if not 2 <= len(set(options.outputs)) == len(options.outputs) <= MAX_CLASSES:
        raise InputError(
            f"--outputs cannot be {listed(options.outputs)}."
            if options.outputs
            else "A network's file does not name its classes.",
            f"Give --outputs 2 to {MAX_CLASSES} different names, in the order of the network's outputs. "
            "Of a single output, give the class of a low one first.",
        )
    if options.events and (options.smooth or options.unknown_below):
        raise InputError("--smooth and --unknown-below do not go with --events.", "Leave them out.")
    if not options.events and (options.false_per_hour is not None or options.test_subjects):
        raise InputError(
            "--false-per-hour and --test-subjects are for events.",
            "Name those with --events. --subjects chooses the data.",
        )


def network_model(network: Network, dataset: Dataset, options: NetworkOptions) -> tuple[Model, Dataset]:
    """Also returns the data that it was tested on."""
    dataset = screened(dataset)
    if not dataset.is_table:
        check_channels(dataset)
    if options.device_rate not in (None, dataset.rate_hz):
        dataset = resample(dataset, options.device_rate or 0)
    signature, rate = signature_of(dataset), dataset.timebase.rate
    encoding = choose_encoding(signature, options.counts_per_unit)
    gain, offset = (
        _each_channel(options, name, usual, signature) for name, usual in (("scale", 1.0), ("offset", 0.0))
    )
    length = (
        None
        if options.window is None
        else samples_in("--window", options.window, rate, MIN_WINDOW, MAX_WINDOW)
    )
    index = input_index(network.shape, signature, options.layout, length)
    lowered = lower(network, index, signature, encoding.zero, gain, offset)
    if max(lowered.outputs, 2) != len(options.outputs):
        raise InputError(
            f"The network has {counted(lowered.outputs, 'output')}, and --outputs names {len(options.outputs)}.",
            "Name each, in their order.",
        )
    segmenter = _segmenter(lowered, signature, options)
    segments = _some_segments(dataset, segmenter, encoding)
    along = (-1,) if signature.is_table else (-1, 1)
    found = checked(
        lowered,
        segments,
        (segments + encoding.zero.reshape(along)) * gain.reshape(along) + offset.reshape(along),
    )
    if lowered.outputs == 1:
        lowered = lowered.with_scores(np.array([[-0.5], [0.5]]))
    scoring = Graph(len(signature.channels), (), segmenter, lowered.stages)
    if options.events:
        reference, classes, dataset, protocol, chosen = _with_events(
            scoring, lowered, encoding, dataset, options
        )
    else:
        decision = decision_stages(1.0, len(options.outputs), options.smooth, options.unknown_below)
        reference, classes = replace(scoring, stages=(*scoring.stages, *decision)), options.outputs
        protocol, chosen = (
            Protocol(subjects=tuple(subjects_of(dataset)), maybe_seen=True),
            {"calibrated_on": "the network's own scores"},
        )
    fixed, quantization = quantize_graph(
        reference, encoding, [r.samples for r in dataset.recordings], options.bits
    )
    training = {
        "hartool": __version__,
        "model": f"{network.format} network",
        "segment": segmenter.name,
        "smooth": options.smooth,
        "unknown_below": options.unknown_below,
        "network": {"scale": gain.tolist(), "offset": offset.tolist(), **found},
        **chosen,
    }
    model = Model(
        classes,
        signature,
        encoding,
        reference,
        fixed,
        quantization,
        training,
        task="events" if options.events else "classes",
    )
    if any(map(has_labels, dataset.recordings)):
        model = replace(model, test=measure(model, dataset, protocol))
        _warn_of_order(model, options)
    warn_of_loss(model)
    return model, dataset


def _each_channel(options: NetworkOptions, name: str, usual: float, signature: Signature) -> Floats:
    values, channels = getattr(options, name) or (usual,), len(signature.channels)
    if (
        len(values) not in (1, channels)
        or not np.isfinite(values).all()
        or (name == "scale" and not all(values))
    ):
        raise InputError(
            f"--{name} cannot be {listed(f'{value:g}' for value in values)}.",
            f"Give one number{' but 0' * (name == 'scale')}, or one for each of the {channels:,} channels.",
        )
    return np.zeros(channels) + values


def _segmenter(lowered: Lowered, signature: Signature, options: NetworkOptions) -> Segmenter:
    if signature.is_table:
        if options.hop is not None or options.events:
            raise InputError("Rows of features have no hop and no events.", "Leave --hop and --events out.")
        return Rows()
    length = lowered.index.size // len(signature.channels)
    if options.hop is not None:
        return Windows(length, samples_in("--hop", options.hop, signature.timebase.rate, 1, MAX_HOP))
    # Layers share their work between windows as far as the hop is a multiple of their strides.
    wanted = max(length // (8 if options.events else 2), 1)
    step = max((n for n in _strides(lowered.stages, 1) if 2 * n <= wanted or n == wanted), default=1)
    return Windows(length, wanted // step * step)


def _strides(stages: tuple[Op, ...], before: int) -> list[int]:
    """From the window's samples to those after each layer."""
    found = [before]
    for op in stages:
        found += (
            _strides(op.branch, found[-1])
            if isinstance(op, Residual)
            else [found[-1] * getattr(getattr(op, "taps", None), "stride", 1)]
        )
    return found


def _some_segments(dataset: Dataset, segmenter: Segmenter, encoding: Encoding) -> Floats:
    """Spread evenly over the data."""
    length = segmenter.length if isinstance(segmenter, Windows) else 1
    starts = np.cumsum([0, *(max(len(r.samples) - length + 1, 0) for r in dataset.recordings)])
    if not starts[-1]:
        raise InputError(
            f"No recording is as long as the network's window of {length:,} samples.", "Give longer ones."
        )
    found = []
    for place in np.unique(np.linspace(0, starts[-1] - 1, _CHECKED).astype(np.int64)):
        at = np.searchsorted(starts, place, "right") - 1
        found.append(
            encoding.centre(
                loaded(dataset.recordings[at].samples[place - starts[at] : place - starts[at] + length])
            ).T
        )
    return np.array(found) if isinstance(segmenter, Windows) else np.array(found)[..., 0]


def _with_events(
    graph: Graph, lowered: Lowered, encoding: Encoding, dataset: Dataset, options: NetworkOptions
) -> tuple[Graph, tuple[str, ...], Dataset, Protocol, dict[str, Any]]:
    """The best of the other outputs is the background. Some data sets the threshold, and the rest tests."""
    windows = graph.segmenter
    assert isinstance(windows, Windows)
    dataset, _ = task_named("events").prepare(
        dataset, TrainOptions(events=options.events, false_per_hour=options.false_per_hour, segment="windows")
    )
    events = [require(name, options.outputs, "output", "--outputs") for name in dataset.classes[:-1]]
    if not (others := [at for at in range(len(options.outputs)) if at not in events]):
        raise InputError(
            "Every output is named as an event.",
            "Leave out of --events those that stand for the time between.",
        )
    stages = lowered.with_scores(np.eye(len(options.outputs))[events + others]).stages
    graph = replace(
        graph,
        stages=(
            *stages,
            *[Maximum(np.array([1] * len(events) + [len(others)], np.int16))] * (len(others) > 1),
        ),
    )
    split = split_dataset(dataset, options.test_subjects, windows.length, by_time=True)
    examples = event_examples(graph, encoding, streams_of(split.training, windows))
    trigger, chosen = tuned_trigger(lambda scores: scores, examples, None, options.false_per_hour)
    chosen |= {
        "background": dataset.classes[-1],
        "false_per_hour": options.false_per_hour,
        "calibrated_on": "the data that is not tested",
    }
    graph = replace(graph, stages=(*graph.stages, Decide(trigger.gain), trigger))
    return graph, dataset.classes, split.test, replace(split.protocol, maybe_seen=True), chosen


def _warn_of_order(model: Model, options: NetworkOptions) -> None:
    """Names in a wrong order, or readings in other units, give a model that runs as well as any."""
    assert model.test is not None
    if options.events or not model.test.n:
        return
    confusion = np.array(model.test.confusion)[:, :-1]
    best = linear_sum_assignment(confusion.T, maximize=True)
    reached, most = confusion.T[best].sum() / model.test.n, confusion.sum(axis=1).max() / model.test.n
    if reached > max(model.test.fixed_accuracy, most) + _BETTER_ORDER:
        log.warning(
            "With --outputs %s, %.0f%% would be right. Check their order.",
            ",".join(model.classes[at] for at in best[1]),
            100 * reached,
        )
    elif model.test.fixed_accuracy < most + _BETTER_ORDER < 1:
        log.warning(
            "It does little better than always giving one class. "
            "Check --channels, --scale, --offset, --layout and the rate."
        )
