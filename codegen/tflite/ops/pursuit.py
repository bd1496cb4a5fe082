"""Orthogonal matching pursuit, unrolled. TFLite solves no equations, so each atom is orthogonalised as it is taken."""

import numpy as np

from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, argmax, constant, one_hot, product, tf
from hartool.ops.pursuit import RIDGE, Pursuit


@lower.register
def _pursuit(op: Pursuit, values: Tensor, step: Step) -> Tensor:
    count = len(op.atoms)
    # A direction is a row of its products with every atom, then its code.
    directions: list[Tensor] = []
    left, code = values, constant(np.zeros((1, count)))
    free = constant(np.ones((1, count)))
    for _ in range(op.sparsity):
        best = argmax(tf.abs(left) * free + (free - 1))
        chosen = one_hot(best, count)
        new = tf.concat([product(tf.gather(constant(op.atoms), best), op.atoms.T), chosen], axis=1)
        if directions:
            earlier = tf.concat(directions, axis=0)
            new -= tf.reduce_sum(tf.gather(earlier, best, axis=1) * earlier, axis=0, keepdims=True)
        gain = tf.math.rsqrt(tf.nn.relu(tf.gather(new, best, axis=1)) + RIDGE)
        directions.append(new * gain)
        moved = directions[-1] * (tf.gather(left, best, axis=1) * gain)
        left, code, free = left - moved[:, :count], code + moved[:, count:], free - chosen
    return code
