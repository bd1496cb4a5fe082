"""LSTM and GRU layers. Each window starts them from zero, as their training did.

A step's dense layers take the last output, and then the sample. The rows of the first are, a unit after another:

- `lstm`: the input gate, the forget gate, the candidate and the output gate;
- `gru`: the update gate, the reset gate, the sample's part of the candidate and the last output's;
- `gru-reset-first`: those two gates. A second layer gives the candidate, from the last output times the reset gate.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require, require_array
from hartool.limits import MAX_WINDOW
from hartool.ops.activation import CURVES
from hartool.ops.convolution import as_segments
from hartool.ops.dense import Dense, FixedDense

LSTM, GRU, GRU_RESET_FIRST = "lstm", "gru", "gru-reset-first"
ROWS = {LSTM: (4,), GRU: (4,), GRU_RESET_FIRST: (2, 1)}
"""Of each layer, for one unit."""
GATE_BITS = 9
"""The fraction of a sigmoid's input, which so reaches 16. That of a tanh has one more."""
KNOT_BITS = 5
KNOTS = (ACTIVATION_BOUND >> KNOT_BITS) + 1

_sigmoid = CURVES["sigmoid"].function


@dataclass(frozen=True, eq=False)
class Recurrent(Op):
    kind = "recurrent"
    cell: str
    layers: tuple[Dense, ...]
    sequence: bool
    """Whether it gives the output of every step as a segment, or that of the last as a vector."""

    @property
    def units(self) -> int:
        return units_of(self)

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        return _port(self, given)

    def apply(self, values: Array) -> Array:
        outputs = self.steps(values)[0]
        return as_segments(outputs) if self.sequence else outputs[:, -1]

    def steps(self, values: Array) -> tuple[Array, Array]:
        """Each is (segments, samples, units): the outputs, and what a second layer got in place of the last one."""
        outputs, resets = np.zeros((2, len(values), values.shape[2], self.units))
        last, memory = np.zeros((2, len(values), self.units))
        for at, sample in enumerate(np.moveaxis(values, 2, 0)):
            rows = np.split(self.layers[0].apply(np.hstack([last, sample])), ROWS[self.cell][0], axis=1)
            first, second = _sigmoid(rows[0]), _sigmoid(rows[1])
            if self.cell == LSTM:
                memory = second * memory + first * np.tanh(rows[2])
                last = _sigmoid(rows[3]) * np.tanh(memory)
            else:
                resets[:, at] = second * last
                candidate = np.tanh(
                    rows[2] + second * rows[3]
                    if self.cell == GRU
                    else self.layers[1].apply(np.hstack([resets[:, at], sample]))
                )
                last = candidate + first * (last - candidate)
            outputs[:, at] = last
        return outputs, resets


@dataclass(frozen=True, eq=False)
class FixedRecurrent(FixedOp):
    """Outputs are Q13. An LSTM's memory is Q15 and grows by under 1 a step, so no window takes it past 2^28."""

    kind = "fixed_recurrent"
    cell: str
    layers: tuple[FixedDense, ...]
    sequence: bool
    curve: Ints
    """tanh in Q15, from 0 to 8. A sigmoid is half of one more than the tanh of half its input."""

    @property
    def units(self) -> int:
        return units_of(self)

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        port = _port(self, given)
        require_array(self.curve, np.int16, (KNOTS,), "curve")
        require((self.curve >= 0).all(), "its curve is not negative")
        return self.port(port.width, ACTIVATION_BOUND, port.length)


def units_of(op: Recurrent | FixedRecurrent) -> int:
    return len(op.layers[0].bias) // ROWS[op.cell][0]


def _port(op: Recurrent | FixedRecurrent, given: Port) -> Port:
    require(op.cell in ROWS and len(op.layers) == len(ROWS[op.cell]), "it is a known cell")
    require(1 <= (given.length or 0) <= MAX_WINDOW, f"it takes segments of up to {MAX_WINDOW} samples")
    layers: tuple[Dense | FixedDense, ...] = op.layers
    for layer, rows in zip(layers, ROWS[op.cell], strict=True):
        port = layer.output(Port(op.units + given.width, None, given.bound))
        require(port.width == rows * op.units and not layer.relu, "its layers have a row for each gate")
    return Port(op.units, given.length if op.sequence else None)
