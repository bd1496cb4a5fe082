"""All trees descend together, a level at a time. A leaf leads to itself, so shallow trees wait for deep ones."""

import numpy as np

from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, constant, tf
from hartool.ops.forest import TreeEnsemble, Trees


@lower.register
def _forest(op: TreeEnsemble, values: Tensor, step: Step) -> Tensor:
    trees = op.trees
    leaves = len(trees.leaves)
    # The leaves come first in these tables, and the nodes after them.
    children = np.where(trees.children < 0, ~trees.children, trees.children + leaves)
    onward = tf.constant(np.append(np.arange(leaves).repeat(2), children), tf.int32)
    feature = tf.constant(np.pad(trees.feature, (leaves, 0)), tf.int32)
    threshold = constant(np.pad(trees.threshold, (leaves, 0)))
    at = tf.constant(trees.roots + leaves, tf.int32)
    for _ in range(_depth(trees)):
        beyond = tf.gather(values[0], tf.gather(feature, at)) > tf.gather(threshold, at)
        at = tf.gather(onward, at + at + tf.cast(beyond, tf.int32))
    return tf.reduce_sum(tf.gather(constant(trees.leaves), at), axis=0, keepdims=True) / len(trees.roots)


def _depth(trees: Trees) -> int:
    depth, nodes = 0, trees.roots
    while len(nodes):
        children = trees.children[nodes]
        depth, nodes = depth + 1, children[children >= 0]
    return depth
