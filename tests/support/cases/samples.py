"""Operations on the samples of a segment themselves."""

from hartool.ops.convolution import Convolution, Normalize, Pool
from hartool.ops.flatten import Flatten
from hartool.ops.gravity import Gravity
from hartool.ops.windows import Windows
from support.cases import case
from support.cases.layers import dense, standardize
from support.graphs import model_of, waves


@case(error=0.02, hostile_samples=30)
def flattened():
    """Channel 1 is not used."""
    samples = waves(3, 300)
    stages = [Flatten((3, 0, 2)), dense(21, 3)]
    return samples, model_of(samples, Windows(7, 3), stages, [Gravity.design((0,), 0.02)])


@case(error=0.03, hostile_samples=60, plain_target="cortex-m4")
def convolutions():
    """The first patch is no whole number of tiles, and the last one ends with the segment."""
    samples = waves(3, 600)
    layers = [Convolution(dense(15, 8, relu=True), 5, 4), Convolution(dense(24, 4), 3, 1)]
    stages = [Normalize(standardize(samples), (0, 2)), *layers, Pool(), dense(4, 3)]
    return samples, model_of(samples, Windows(25, 10), stages, bits=8)
