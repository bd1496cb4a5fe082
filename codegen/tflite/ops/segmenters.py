"""Windows and rows. A call completes at most one."""

from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, tf
from hartool.ops.windows import Rows, Windows


@lower.register
def _windows(op: Windows, values: Tensor, step: Step) -> Tensor:
    """Windows start where calls do. One whose length is no multiple of the hop ends within its last call."""
    waiting = (op.length - 1) // op.hop
    if waiting:
        kept = step.slot(waiting * op.hop, values.shape[1])
        values = tf.concat([kept.before, values], axis=0)
        kept.after = values[op.hop :]
    _count(step, waiting)
    return tf.transpose(values[: op.length])[None]


@lower.register
def _rows(op: Rows, values: Tensor, step: Step) -> Tensor:
    _count(step, 0)
    return values


def _count(step: Step, waiting: int) -> None:
    step.ready = step.calls.before >= waiting
    step.calls.after = tf.minimum(step.calls.before + 1, waiting + 1)
