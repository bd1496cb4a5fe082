"""From a float graph to an integer graph, with the narrowest weights that keep its answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from hartool.arrays import Array, Floats
from hartool.errors import InputError
from hartool.graph import SAMPLE_BOUND, FixedOp, Graph, Op, Port, Segmenter, stage_names
from hartool.graph.encoding import Encoding
from hartool.graph.stream import step_batches
from hartool.model import Quantization, StageError
from hartool.progress import task
from hartool.quantize.calibration import calibrate
from hartool.quantize.evaluator import FIXED
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, weight_count
from hartool.system.discovery import import_all

WANTED_AGREEMENT = 0.997
MIN_BITS, MAX_BITS = 4, 16
_ROUNDING = 1e-12
"""A value whose variance is this share of its squared error is constant, but for float's own rounding."""


@dataclass(frozen=True, eq=False)
class Quantized:
    """An integer operation, and its output on the calibration data."""

    op: Op
    port: Port
    scale: Floats
    counts: Array


def check_bits(bits: int | None) -> None:
    if bits is not None and not MIN_BITS <= bits <= MAX_BITS:
        raise InputError(f"Weights cannot have {bits} bits.", f"Choose {MIN_BITS} to {MAX_BITS}, or auto.")


def quantize_graph(
    reference: Graph, encoding: Encoding, recordings: Sequence[Floats], bits: int | None = None
) -> tuple[Graph, Quantization]:
    """Quantize `reference`, calibrating on `recordings` in physical units. `bits` of None is automatic."""
    check_bits(bits)
    import_all("hartool.quantize.ops")
    result_stages, reference = reference.result_stages, reference.until_decision
    has_background = any(stage.has_background for stage in result_stages)
    front, port, scale = _quantize_front(reference, encoding)
    data = calibrate(replace(reference, stages=()), front, encoding, recordings, _stage_values(reference))
    with task("Quantizing"):
        floats = float_values(reference.stages, data.floats)
        chain = _Chain(
            reference.stages, floats, Quantized(front.segmenter, port, scale, data.counts), has_background
        )
        widths, stages = chain.narrowest() if bits is None else chain.with_bits(bits)
        names = stage_names(reference.ops)
        first = len(names) - len(stages)
        errors = [chain.error("input", None, 0, data.rounded)]
        errors.append(chain.error("+".join(names[:first]), None, 0, _in_units(chain.source)))
        errors += [
            chain.error(name, widths.get(index), index + 1, _in_units(stage))
            for index, (name, stage) in enumerate(zip(names[first:], stages, strict=True))
        ]
    errors[1:] = [replace(error, agreement=error.agreement * data.paired) for error in errors[1:]]
    raw, decided = 1 / encoding.counts_per_unit, stages[-1]
    late = [
        _quantize_blind([op], decided.port, raw if op.listens_to else decided.scale)[0][0]
        for op in result_stages
    ]
    fixed = replace(front, stages=(*(stage.op for stage in stages), *late))
    return fixed, Quantization(tuple(errors), len(data.floats))


def _stage_values(reference: Graph) -> int:
    ports = accumulate(reference.ops, lambda port, op: op.output(port), initial=Port(reference.channels))
    return sum(port.width * (port.length or 1) for port in ports)


def float_values(ops: Sequence[Op], values: Array) -> list[Array]:
    """The input of each of `ops`, and the output of the last."""
    found = [values]
    for op in ops:
        found.append(step_batches([op], None, found[-1])[1])
    return found


def chain_constraints(ops: Sequence[Op], last: ScaleConstraint) -> list[ScaleConstraint]:
    """What is asked of the input of each of `ops`, and of the output of the last."""
    constraints = [last]
    for op in reversed(ops):
        constraints.insert(0, constraint_of(op, constraints[0]))
    return constraints


def quantize_stage(
    op: Op, source: Quantized, floats: Array, bits: int, constraint: ScaleConstraint
) -> Quantized:
    """Quantize `op`, whose input is `floats` in the float graph and the output of `source` in the other."""
    fixed = quantize_op(op, Context(source.port, source.scale, floats, source.counts, bits, constraint))
    scale = fixed.scale if isinstance(fixed, FixedOp) else source.scale
    return Quantized(
        fixed, fixed.output(source.port), scale, step_batches([fixed], None, source.counts, FIXED)[1]
    )


def _quantize_front(reference: Graph, encoding: Encoding) -> tuple[Graph, Port, Floats]:
    (*filters, segmenter), port, scale = _quantize_blind(
        (*reference.filters, reference.segmenter),
        Port(reference.channels, None, SAMPLE_BOUND),
        1 / encoding.counts_per_unit,
    )
    assert isinstance(segmenter, Segmenter)
    return Graph(reference.channels, tuple(filters), segmenter, decimation=reference.decimation), port, scale


def _quantize_blind(ops: Sequence[Op], port: Port, scale: Floats) -> tuple[list[Op], Port, Floats]:
    """Operations whose integer form follows from the scale of their input, with no calibration data."""
    made = []
    for op in ops:
        fixed = quantize_op(op, Context(port, scale, np.empty(0), np.empty(0), MAX_BITS, ScaleConstraint()))
        port, scale = fixed.output(port), fixed.scale if isinstance(fixed, FixedOp) else scale
        made.append(fixed)
    return made, port, scale


def _in_units(stage: Quantized) -> Array:
    return np.asarray(stage.counts * (stage.scale if stage.port.length is None else stage.scale[:, None]))


class _Chain:
    """The stages after the segmenter, quantized at different widths. Trials share the stages that are equal."""

    def __init__(
        self, ops: Sequence[Op], floats: Sequence[Array], source: Quantized, has_background: bool
    ) -> None:
        """A background, which is the last class, would carry any agreement, and so does not count."""
        self.source = source
        self._background = floats[-1].shape[1] - 3 if has_background else None
        self._ops, self._floats = ops, floats
        self._constraints = chain_constraints(ops, ScaleConstraint())[1:]
        self._weighted = sorted(
            (index for index, op in enumerate(ops) if weight_count(op)), key=lambda i: -weight_count(ops[i])
        )
        self._done: dict[tuple[int | None, ...], Quantized] = {}

    def with_bits(self, bits: int) -> tuple[dict[int, int], list[Quantized]]:
        widths = dict.fromkeys(self._weighted, bits)
        return widths, self._quantize(widths)

    def narrowest(self) -> tuple[dict[int, int], list[Quantized]]:
        """Start at 16 bits and take each stage down to 8, largest first, if the agreement holds."""
        widths, stages = self.with_bits(MAX_BITS)
        # Where even 16 bits fall short, the loss is elsewhere, and doubling the tables must buy something.
        wanted = min(WANTED_AGREEMENT, self._agreement(stages[-1].counts) - 0.001)
        narrow = self.with_bits(8)
        if self._agreement(narrow[1][-1].counts) >= wanted:
            return narrow
        for index in self._weighted:
            trial = self._quantize(widths | {index: 8})
            if self._agreement(trial[-1].counts) >= wanted:
                widths, stages = widths | {index: 8}, trial
        return widths, stages

    def error(self, name: str, bits: int | None, position: int, values: Array) -> StageError:
        """Compare `values` with the float input of stage `position`, and finish them in float."""
        exact, decided = self._floats[position], step_batches(self._ops[position:], None, values)[1]
        if position == len(self._ops):
            exact, values = exact[:, 1:2], values[:, 1:2]  # of a decision, the confidence
        elif position:
            # Saturation where the next stage is flat is intended, and is no error.
            flat = self._constraints[position - 1].flat_beyond
            exact, values = np.clip(exact, -flat, flat), np.clip(values, -flat, flat)
        axes = (0, 2) if exact.ndim == 3 else 0
        error, variance = ((values - exact) ** 2).mean(axis=axes), exact.var(axis=axes)
        if position == len(self._ops):
            variance = np.ones(1)
        varies = variance > _ROUNDING * error
        share = float(np.sqrt((error[varies] / variance[varies]).mean())) if varies.any() else 0.0
        return StageError(name, bits, share, self._agreement(decided))

    def _agreement(self, decided: Array) -> float:
        labels, exact = decided[:, 0], self._floats[-1][:, 0]
        counted = (labels != self._background) | (exact != self._background)
        return float((labels == exact)[counted].mean()) if counted.any() else 1.0

    def _quantize(self, widths: Mapping[int, int]) -> list[Quantized]:
        stages = [self.source]
        for index, op in enumerate(self._ops):
            key = tuple(widths.get(earlier) for earlier in range(index + 1))
            if key not in self._done:
                bits = widths.get(index, MAX_BITS)
                self._done[key] = quantize_stage(
                    op, stages[-1], self._floats[index], bits, self._constraints[index]
                )
            stages.append(self._done[key])
        return stages[1:]
