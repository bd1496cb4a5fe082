from dataclasses import replace

import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op, Port
from hartool.ops.convolution import as_segments
from hartool.ops.recurrent import GATE_BITS, GRU, KNOT_BITS, KNOTS, LSTM, ROWS, FixedRecurrent, Recurrent
from hartool.quantize.evaluator import apply
from hartool.quantize.ops.dense import at_scale
from hartool.quantize.primitives import Q15, multiply_high, rounding_shift, saturate14, wide
from hartool.quantize.rules import Context, quantize_op, weight_count

_MOST_STEPS = 1 << 15


@weight_count.register
def _weight_count(op: Recurrent) -> int:
    return sum(map(weight_count, op.layers))


@quantize_op.register
def _quantize(op: Recurrent, context: Context) -> Op:
    """Its layers are calibrated on the steps of an even sample of the segments, with the float layer's outputs."""
    every = -(-len(context.floats) * context.floats.shape[2] // _MOST_STEPS)
    outputs, resets = op.steps(context.floats[::every])
    before, own = np.pad(outputs[:, :-1], ((0, 0), (1, 0), (0, 0))), np.full(op.units, 1 / ACTIVATION_BOUND)
    scale, layers = np.concatenate([own, context.scale]), []
    # A row whose tanh is taken as it is has a bit more of fraction.
    fractions = {LSTM: [[0, 0, 1, 0]], GRU: [[0] * 4]}.get(op.cell, [[0, 0], [1]])
    for layer, last, bits in zip(op.layers, (before, resets), fractions, strict=False):
        floats, counts = (
            np.concatenate([state, samples[::every].swapaxes(1, 2)], axis=2).reshape(-1, len(scale))
            for state, samples in ((last, context.floats), (np.rint(last / own), context.counts))
        )
        port = Port(len(scale), None, ACTIVATION_BOUND)
        given = replace(context, port=port, scale=scale, floats=floats, counts=counts)
        layers.append(at_scale(layer, given, np.repeat(0.5 ** (GATE_BITS + np.array(bits)), op.units)))
    curve = np.minimum(np.rint(np.tanh(np.arange(KNOTS) * 2.0 ** (KNOT_BITS - GATE_BITS - 1)) * Q15), Q15 - 1)
    return FixedRecurrent(own, op.cell, tuple(layers), op.sequence, curve.astype(np.int16))


@apply.register
def _apply(op: FixedRecurrent, values: Array) -> Array:
    def tanh(activations: Array) -> Array:
        """Q15"""
        index, rest = np.divmod(np.minimum(np.abs(activations), ACTIVATION_BOUND - 1), 1 << KNOT_BITS)
        size = curve[index] + rounding_shift((curve[index + 1] - curve[index]) * rest, KNOT_BITS)
        return np.where(activations < 0, -size, size)

    def sigmoid(activations: Array) -> Array:
        """Q16"""
        return wide(Q15 + tanh(activations))

    curve, outputs = wide(op.curve), np.zeros((len(values), values.shape[2], op.units), np.int64)
    last, memory = np.zeros((2, len(values), op.units), np.int64)
    for at, sample in enumerate(np.moveaxis(values, 2, 0)):
        rows = np.split(apply(op.layers[0], np.hstack([last, sample])), ROWS[op.cell][0], axis=1)
        first, second = sigmoid(rows[0]), sigmoid(rows[1])
        if op.cell == LSTM:
            memory = multiply_high(2 * memory, second << 15) + rounding_shift(first * tanh(rows[2]), 16)
            last = saturate14(rounding_shift(sigmoid(rows[3]) * tanh(rounding_shift(memory, 5)) >> 16, 2))
        else:
            if op.cell == GRU:
                candidate = 2 * rows[2] + rounding_shift(second * rows[3], 15)
            else:
                candidate = apply(op.layers[1], np.hstack([rounding_shift(second * last, 16), sample]))
            candidate = saturate14(rounding_shift(tanh(candidate), 2))
            last = candidate + rounding_shift(first * (last - candidate), 16)
        outputs[:, at] = last
    return as_segments(outputs) if op.sequence else outputs[:, -1]
