"""A recursive filter over a block of samples, as one matrix product: [output, next state] = [input, state] M."""

import numpy as np
from numpy.typing import ArrayLike

from hartool.arrays import Floats
from hartool.codegen.tflite.rules import Step
from hartool.codegen.tflite.tensors import Tensor, product, tf

_MOST_PIECES = 64
_LEAST_PIECE = 32
"""M grows with the square of its block, so a hop is filtered in pieces that share one."""
_RESPONSE = 4096


def from_first_sample(values: Tensor, step: Step) -> tuple[Tensor, Tensor]:
    """The stream's first sample, and `values` less that."""
    slot = step.slot(1, values.shape[1])
    slot.after = step.earlier(slot, values[:1])
    return slot.after, values - slot.after


def recursive_filter(zeros: ArrayLike, poles: ArrayLike, values: Tensor, step: Step) -> Tensor:
    """SciPy's `lfilter` down each column of `values`, from rest."""
    hop, width = values.shape
    piece = max(_LEAST_PIECE, -(-hop // _MOST_PIECES))
    slot = step.slot(width, np.size(poles) - 1)
    state, signals, outputs = slot.before, tf.transpose(values), []
    for start in range(0, hop, piece):
        count = min(piece, hop - start)
        given = tf.concat([signals[:, start : start + count], state], axis=1)
        both = product(given, block_matrix(zeros, poles, count))
        outputs.append(both[:, :count])
        state = both[:, count:]
    slot.after = state
    return tf.transpose(tf.concat(outputs, axis=1))


def block_matrix(zeros: ArrayLike, poles: ArrayLike, count: int) -> Floats:
    """M for `count` samples. Each row is the filter's own answer to one sample, or to one value of its state.

    With poles near 1, the delays of a direct form all but cancel, which float32 cannot hold. So the state is
    kept in a basis whose free responses are orthonormal: an error in it is then no larger in the output.
    """
    from scipy.signal import lfilter

    order = np.size(poles) - 1
    free, _ = lfilter(zeros, poles, np.zeros((order, _RESPONSE)), zi=np.eye(order))
    basis = np.linalg.qr(free.T).R.T
    delays = np.vstack([np.zeros((count, order)), np.linalg.inv(basis)])
    outputs, delays = lfilter(zeros, poles, np.eye(count + order, count), zi=delays)
    return np.hstack([outputs, delays @ basis])
