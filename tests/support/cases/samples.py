"""Operations on the samples of a segment themselves."""

from hartool.graph.decimation import means
from hartool.ops.convolution import Convolution, Normalize, Pool
from hartool.ops.flatten import Flatten
from hartool.ops.gravity import Gravity
from hartool.ops.windows import Windows
from hartool.train.decimation import at_sensor_rate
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


@case(error=0.03, hostile_samples=120, plain_target="cortex-m4")
def shared_convolutions():
    """The first two keep what the next window shares, the first in place. The hop is no whole stride of the third."""
    samples = waves(4, 600)
    layers = [
        Convolution(dense(20, 8, relu=True), 5, 3),
        Convolution(dense(24, 16), 3, 2),
        Convolution(dense(32, 4), 2, 3),
    ]
    stages = [Normalize(standardize(samples)), *layers, Pool(), dense(4, 3)]
    return samples, model_of(samples, Windows(44, 12), stages, bits=8)


@case(error=0.02, hostile_samples=90)
def decimated():
    """By a number that is no power of two, in windows that are no whole number of hops."""
    samples = waves(3, 900)
    stages = [Flatten((3, 0, 2)), dense(21, 3)]
    model = model_of(means(samples, 3), Windows(7, 3), stages, [Gravity.design((0,), 0.02)])
    return samples, at_sensor_rate(model, 3)
