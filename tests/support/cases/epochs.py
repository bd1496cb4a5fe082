"""The epoch segmenter, and the layers of reductions and ensembles."""

import numpy as np

from hartool.ops.blocks import Blocks
from hartool.ops.epochs import Epochs
from hartool.ops.gaussian import Gaussian
from hartool.ops.jerk import Jerk
from hartool.ops.pick import Pick
from hartool.ops.windows import Rows
from hartool.statistics import Feature
from support.cases import case
from support.cases.descriptions import unevenly_scaled
from support.cases.layers import dense, standardize
from support.cases.windows import described
from support.graphs import model_of, waves

_LEVELS = ("mean", "rise", "log_deviation")


@case(error=0.01)
def epochs_far_apart():
    features = [Feature(name, (signal,)) for name in _LEVELS for signal in (1, 3)]
    return described(waves(4), Epochs(20, 27, (0, 1, 2), 0.7, 0.2), features)


@case(error=0.01)
def epochs_filtered_and_overlapping():
    features = [Feature(name, (signal,)) for name in _LEVELS for signal in (0, 3)]
    return unevenly_scaled(*described(waves(3), Epochs(15, 1, (1, 0), 0.3, 0.1), features, [Jerk((2,))], 4))


@case(error=0.02, hostile_samples=20, plain_target="cortex-m4")
def picked_gaussians_and_blocks():
    samples, picked = waves(12, 150), (11, 0, 3, 4, 5, 9, 7)
    scaling = standardize(samples[:, picked])
    kernel = Gaussian(scaling.apply(samples[::11, picked]), 1 / np.sqrt(200))
    blocks = Blocks((dense(6, 4, relu=True), dense(9, 8), dense(2, 3)), (0, 4, 12))
    return samples, model_of(samples, Rows(), [Pick(picked), scaling, kernel, blocks])
