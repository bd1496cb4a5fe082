"""How an operation is lowered. Each file in `ops/` registers the rules of some.

A rule takes the float operation, its input and the `Step`, and returns its output. The shapes are those of the
float graph, for one call: signals are (hop, width), a segment is (1, width, length) and a vector is (1, width).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import singledispatch

import numpy as np

from hartool.arrays import Array
from hartool.codegen.tflite.tensors import Tensor, constant, tf
from hartool.errors import InputError
from hartool.graph import Op


@dataclass(eq=False)
class StateSlot:
    """A piece of the state. It is zero at the first call."""

    before: Tensor
    after: Tensor = None
    """The rule sets it to what the next call is to find."""
    each_segment: bool = False


class Step:
    """One call of the file, while it is traced. It hands out the state, and collects the next."""

    def __init__(self, state: Tensor | None) -> None:
        """With no `state`, every slot is zero. Tracing once so tells how large the state is."""
        self._state = state
        self._slots: list[StateSlot] = []
        self.size = 0
        self.ready: Tensor = None
        """(1,), whether this call completes a segment. The segmenter sets it."""
        self.calls = self.slot(1)
        """Of the calls before this one, counted up to the first segment."""
        self.outputs: dict[str, Tensor] = {}
        """The named outputs, each (1,), and what a stage has left for a later one."""
        self.integer_weights: list[Array] = []
        """Matrices that the graph has in float32, and that the file is to store as they are here."""

    def slot(self, *shape: int) -> StateSlot:
        """New state. After the segmenter, it changes only in calls that complete a segment."""
        start, self.size = self.size, self.size + int(np.prod(shape))
        flat = (
            constant(np.zeros(self.size - start)) if self._state is None else self._state[start : self.size]
        )
        self._slots.append(StateSlot(tf.reshape(flat, shape), each_segment=self.ready is not None))
        return self._slots[-1]

    def earlier(self, slot: StateSlot, at_first: Tensor) -> Tensor:
        """What a filter's `slot` holds or, in the first call, `at_first`."""
        return slot.before + at_first * (1 - tf.minimum(self.calls.before, 1))

    def next_state(self) -> Tensor:
        pieces = []
        for slot in self._slots:
            after = tf.where(self.ready, slot.after, slot.before) if slot.each_segment else slot.after
            pieces.append(tf.reshape(after, (-1,)))
        return tf.concat(pieces, axis=0)


@singledispatch
def lower(op: Op, values: Tensor, step: Step) -> Tensor:
    raise no_rule(f"operation {op.name}")


def lower_chain(ops: Iterable[Op], values: Tensor, step: Step) -> Tensor:
    for op in ops:
        values = lower(op, values, step)
    return values


def no_rule(what: str) -> InputError:
    return InputError(
        f"The model's {what} has no TFLite form.", "Export it as C with --target portable, or train another."
    )
