"""Every node runs, and those off the path count for nothing. On a phone that costs less than control flow."""

import numpy as np

from hartool.codegen.tflite.rules import Step, lower, lower_chain
from hartool.codegen.tflite.tensors import Tensor, argmax, constant, highest, one_hot, product
from hartool.ops.switch import Switch, classes_below


@lower.register
def _switch(op: Switch, values: Tensor, step: Step) -> Tensor:
    tree = [node.branches for node in op.nodes]
    classes = np.arange(sum(branch >= 0 for branches in tree for branch in branches))
    scores, reached = constant(np.zeros((1, len(classes)))), {0: constant([[1]])}
    for index, node in enumerate(op.nodes):
        found = lower_chain(node.stages, values, step)
        below = [np.isin(classes, classes_below(tree, branch)) for branch in node.branches]
        scores += product((found - highest(found)) * reached[index], below)
        taken = one_hot(argmax(found), len(node.branches)) * reached[index]
        reached |= {-branch: taken[:, at : at + 1] for at, branch in enumerate(node.branches) if branch < 0}
    return scores
