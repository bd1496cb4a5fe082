"""Running a graph. The float and the integer evaluator differ only in the definitions that they pass."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from hartool.arrays import Array, Ints
from hartool.blocks import blocks, is_long, loaded
from hartool.graph import Graph, Op, ResultStage, Segmenter, Segments, SideStage, State
from hartool.graph.decimation import Decimator
from hartool.graph.statuses import StatusChanges
from hartool.progress import samples_done

_BATCH_VALUES = 1 << 19
"""Overlapping segments are views of one array. Stages copy them, so they get this many values at a time."""


@dataclass(frozen=True)
class Definitions:
    step: Callable[[Op, State, Array], tuple[State, Array]]
    split: Callable[[Segmenter, State, Array], tuple[State, Segments]]
    cut: Callable[[Segmenter, Array, Ints], Segments]
    respond: Callable[[SideStage, State, Segments], tuple[State, Segments]]
    listen: Callable[[ResultStage, State, Array], State]


FLOAT = Definitions(
    step=lambda op, state, values: op.step(state, values),
    split=lambda segmenter, state, signals: segmenter.split(state, signals),
    cut=lambda segmenter, signals, at: segmenter.cut(signals, at),
    respond=lambda stage, state, results: stage.respond(state, results),
    listen=lambda stage, state, samples: stage.listen(state, samples),
)


@dataclass(frozen=True, eq=False)
class Results:
    """A model's answers. From an integer graph, confidence is Q15 and scores are counts."""

    sample: Ints
    first: Ints
    last: Ints
    label: Ints
    confidence: Array
    scores: Array
    outputs: Mapping[str, Array] = field(default_factory=dict)
    statuses: StatusChanges | None = None

    @classmethod
    def of(cls, decided: Segments) -> "Results":
        label, confidence, scores = decided.values[:, 0], decided.values[:, 1], decided.values[:, 2:]
        where = decided.sample, decided.first, decided.last
        outputs = {name: values for name, values in decided.outputs.items() if not name.startswith("_")}
        return cls(*where, label.astype(np.int64), confidence, scores, outputs, decided.statuses)

    @classmethod
    def joined(cls, parts: Sequence["Results"]) -> "Results":
        arrays = ((p.sample, p.first, p.last, p.label, p.confidence, p.scores) for p in parts)
        sample, first, last, label, confidence, scores = map(np.concatenate, zip(*arrays, strict=True))
        outputs = {name: np.concatenate([part.outputs[name] for part in parts]) for name in parts[0].outputs}
        return cls(sample, first, last, label, confidence, scores, outputs)

    @property
    def heart_rate(self) -> Array | None:
        """The released spelling of that output."""
        return self.outputs.get("heart_rate")

    @property
    def columns(self) -> Array:
        """(results, values): all that a device gives, in the order of its self-test's checksum."""
        named = [self.outputs[name] for name in sorted(self.outputs)]
        return np.column_stack([self.sample, self.label, self.confidence, self.scores, *named])

    def where(self, chosen: Array | slice) -> "Results":
        arrays = (self.sample, self.first, self.last, self.label, self.confidence, self.scores)
        sample, first, last, label, confidence, scores = (array[chosen] for array in arrays)
        outputs = {name: values[chosen] for name, values in self.outputs.items()}
        return Results(sample, first, last, label, confidence, scores, outputs, self.statuses)

    def __len__(self) -> int:
        return len(self.sample)


def step_chain(
    ops: Sequence[Op], states: State, values: Array, definitions: Definitions = FLOAT
) -> tuple[State, Array]:
    """Run `ops` one after another, as one operation."""
    after = []
    for op, before in zip(ops, states or [None] * len(ops), strict=True):
        state, values = definitions.step(op, before, values)
        after.append(state)
    return after, values


def step_batches(
    ops: Sequence[Op], states: State, values: Array, definitions: Definitions = FLOAT
) -> tuple[State, Array]:
    """`step_chain` in bounded memory. With no values, it still gives an array of the right width."""
    batch = max(1, _BATCH_VALUES // int(np.prod(values.shape[1:])))
    parts = []
    for start in range(0, max(len(values), 1), batch):
        states, part = step_chain(ops, states, values[start : start + batch], definitions)
        parts.append(part)
    return states, np.concatenate(parts)


def finish(
    stages: Sequence[Op],
    states: State,
    segments: Segments,
    definitions: Definitions = FLOAT,
    samples: Array | None = None,
) -> tuple[State, Segments]:
    """Take `segments` through `stages`, of which the last may be result stages. One that listens needs `samples`."""
    before, after = iter(states or ()), []
    for beside, ops in groupby(stages, lambda op: isinstance(op, SideStage)):
        if not beside:
            state, values = step_batches(list(ops), next(before, None), segments.values, definitions)
            segments = replace(segments, values=values)
            after.append(state)
            continue
        for op in ops:
            assert isinstance(op, SideStage)
            state = next(before, None)
            if isinstance(op, ResultStage) and op.listens_to:
                assert samples is not None
                state = definitions.listen(op, state, samples)
            state, segments = definitions.respond(op, state, segments)
            after.append(state)
    return after, segments


class Stream:
    """A graph in motion: push samples in chunks of any size."""

    def __init__(self, graph: Graph, definitions: Definitions = FLOAT) -> None:
        self._graph = graph
        self._definitions = definitions
        self._decimator = Decimator(graph.decimation)
        self._filters: State = None
        self._segmenter: State = None
        self._stages: State = None

    def push(self, samples: Array) -> Segments:
        """Take (samples, channels) and return the last stage's output for each segment they complete."""
        graph, definitions = self._graph, self._definitions
        samples = graph.mounted(self._decimator.push(samples))
        self._filters, signals = step_chain(graph.filters, self._filters, samples, definitions)
        self._segmenter, segments = definitions.split(graph.segmenter, self._segmenter, signals)
        segments = _in_sensor_samples(segments, graph.decimation)
        self._stages, segments = finish(graph.stages, self._stages, segments, definitions, samples)
        return segments


def run(graph: Graph, samples: Array, definitions: Definitions = FLOAT, at: Ints | None = None) -> Segments:
    """Run a whole recording. With `at`, segments are cut at those samples and not where the graph would."""
    if at is None:
        parts = list(run_blocks(graph, samples, definitions))
        return parts[0] if len(parts) == 1 else Segments.joined(parts)
    at = (at + 1) // graph.decimation - 1
    if is_long(samples) and len(samples) and graph.segmenter.looks_back is not None:
        return Segments.joined(list(_cut_blocks(graph, samples, definitions, at, graph.segmenter.looks_back)))
    samples_done(len(samples))
    samples = graph.mounted(Decimator(graph.decimation).push(loaded(samples)))
    segments = definitions.cut(graph.segmenter, step_chain(graph.filters, None, samples, definitions)[1], at)
    return finish(graph.stages, None, _in_sensor_samples(segments, graph.decimation), definitions, samples)[1]


def _in_sensor_samples(segments: Segments, decimation: int) -> Segments:
    if decimation == 1:
        return segments
    sample, last = ((each + 1) * decimation - 1 for each in (segments.sample, segments.last))
    return replace(segments, sample=sample, first=segments.first * decimation, last=last)


def run_blocks(graph: Graph, samples: Array, definitions: Definitions = FLOAT) -> Iterator[Segments]:
    """The segments of each block of a long array, or of all of any other."""
    stream = Stream(graph, definitions)
    for _, block in blocks(samples) if is_long(samples) and len(samples) else [(0, loaded(samples))]:
        yield stream.push(block)
        samples_done(len(block))


def _cut_blocks(
    graph: Graph, samples: Array, definitions: Definitions, at: Ints, back: int
) -> Iterator[Segments]:
    filters = stages = kept = None
    decimator, stop = Decimator(graph.decimation), 0
    for _, block in blocks(samples):
        start, mounted = stop, graph.mounted(decimator.push(block))
        filters, signals = step_chain(graph.filters, filters, mounted, definitions)
        signals = signals if kept is None else np.concatenate([kept, signals])
        kept, stop = signals[-back:], start + len(mounted)
        offset = stop - len(signals)
        cut = definitions.cut(graph.segmenter, signals, at[(at >= start) & (at < stop)] - offset)
        cut = Segments(cut.sample + offset, cut.first + offset, cut.last + offset, cut.values)
        stages, segments = finish(
            graph.stages, stages, _in_sensor_samples(cut, graph.decimation), definitions, mounted
        )
        yield segments
        samples_done(len(block))
