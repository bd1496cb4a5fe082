"""TensorFlow, which loads on first use, and the few idioms that rules share. Every shape is static."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hartool.arrays import Array
from hartool.system.tensorflow import import_tensorflow

Tensor = Any


class _TensorFlow:
    def __getattr__(self, name: str) -> Any:
        return getattr(import_tensorflow("The export to TFLite"), name)


tf = _TensorFlow()


def constant(values: ArrayLike) -> Tensor:
    return tf.constant(np.asarray(values, np.float32))


def as_float(values: Tensor) -> Tensor:
    return tf.cast(values, tf.float32)


def product(values: Tensor, matrix: ArrayLike) -> Tensor:
    """`values @ matrix`, both of two dimensions. It becomes FULLY_CONNECTED, the best-tuned kernel of any runtime."""
    return tf.matmul(values, constant(matrix))


def take(values: Tensor, indices: Sequence[int] | Array, axis: int = 1) -> Tensor:
    chosen = np.asarray(indices, np.int32)
    if np.array_equal(chosen, np.arange(values.shape[axis])):
        return values
    return tf.gather(values, chosen, axis=axis)


def log2(values: Tensor) -> Tensor:
    return tf.math.log(values) * float(1 / np.log(2))


def highest(values: Tensor) -> Tensor:
    """(rows, 1)"""
    return tf.reduce_max(values, axis=1, keepdims=True)


def argmax(values: Tensor) -> Tensor:
    """The first of the highest in each row."""
    return tf.argmax(values, axis=1, output_type=tf.int32)


def one_hot(indices: Tensor, count: int) -> Tensor:
    """(rows, count), by a comparison, which more runtimes have than ONE_HOT."""
    return as_float(tf.equal(tf.reshape(indices, (-1, 1)), np.arange(count, dtype=np.int32)[None]))
