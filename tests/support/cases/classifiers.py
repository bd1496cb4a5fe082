"""The kernel, the maximum and the switch, on rows."""

import numpy as np

from hartool.ops.kernel import Kernel
from hartool.ops.maximum import Maximum
from hartool.ops.sum_squares import SumSquares
from hartool.ops.switch import Node, Switch
from hartool.ops.windows import Rows
from support.cases import case
from support.cases.layers import dense, standardize
from support.graphs import model_of, waves


def _kernel(inputs, outputs, gamma):
    return Kernel(np.random.default_rng(inputs).uniform(-1, 1, (outputs, inputs)), gamma)


@case(error=0.1, hostile_samples=20)
def kernels():
    """With the other cases', their widths leave part words and part tiles, and enter the loop at each place."""
    samples = waves(23, 150)
    chain = [_kernel(23, 9, 0.1), dense(9, 16), _kernel(16, 3, 0.2)]
    return samples, model_of(samples, Rows(), [standardize(samples), *chain], bits=16)


@case(error=0.1, hostile_samples=20)
def kernel_of_one_word():
    samples = waves(3, 150)
    return samples, model_of(samples, Rows(), [standardize(samples), _kernel(3, 2, 1.0)], bits=16)


@case(error=0.1, hostile_samples=12)
def kernel_of_many_words():
    """More than the lanes of plain C can sum at once."""
    samples = waves(530, 40)
    return samples, model_of(samples, Rows(), [standardize(samples), _kernel(530, 5, 0.004)], bits=16)


@case(error=0.15, hostile_samples=20)
def switch():
    """Its nodes end in 16 and in 32 bits, and one has a kernel of 6 bits."""
    samples = waves(9, 300)
    squares = SumSquares(np.array([[2, 1], [1, 0], [1, 1], [2, 0]], np.int16))
    nodes = (
        Node((dense(9, 2),), (-2, -1)),
        Node((dense(9, 8), squares, Maximum(np.array([1, 2, 1], np.int16))), (4, 0, 2)),
        Node((_kernel(9, 5, 0.3), dense(5, 2)), (3, 1)),
    )
    return samples, model_of(samples, Rows(), [standardize(samples), Switch(nodes)], bits=6)
