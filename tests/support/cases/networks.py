"""The layers of imported networks. The importer's own functions lay out their taps."""

import numpy as np

from hartool.graph import Port
from hartool.ops.convolution import Normalize
from hartool.ops.recurrent import GRU, GRU_RESET_FIRST, LSTM, ROWS
from hartool.ops.windows import Windows
from hartool.train.importing.networks import cells, layers
from hartool.train.importing.networks.sliding import Sliding, convolved, max_pooled, mean_pooled
from hartool.train.importing.networks.tracing import Chain, Traced, reshaped
from support.cases import case
from support.cases.layers import dense, standardize
from support.graphs import model_of, waves


def weights(*shape):
    return np.random.default_rng(sum(shape)).standard_normal(shape) / np.sqrt(np.prod(shape[:-1]))


def _network(build, channels, length, hop, bits):
    samples, port = waves(channels, 12 * length), Port(channels, length)
    index = np.arange(length * channels).reshape(1, length, channels)
    x = build(Traced.of(Chain((Normalize(standardize(samples)),), port, port), index))
    stages = layers.dense(reshaped(x, (1, -1)), weights(x.size, 3)).chain.layers
    return samples, model_of(samples, Windows(length, hop), stages, bits=bits)


def _conv(x, size, filters, padding="valid", stride=1, dilation=1, group=None):
    sliding = Sliding([size], [stride], [dilation], padding)
    return convolved(x, weights(size, group or x.shape[-1], filters), weights(4, filters)[0], sliding)


@case(error=0.04, hostile_samples=100, plain_target="cortex-m4")
def imported_convolutions():
    """Overlapping windows share the first layers, whose ends have padding."""

    def build(x):
        x = max_pooled(layers.rectified(_conv(x, 5, 6, "same")), Sliding([2], [2], [1]))
        x = layers.rectified(_conv(x, 3, 12, "same", group=1), ceiling=1.0)
        x = layers.rectified(_conv(x, 3, 5, "causal", dilation=2), slope=0.1)
        x = mean_pooled(layers.curved(_conv(x, 2, 4, stride=2), "tanh"), Sliding([3], [2], [1], "same"))
        return layers.reduced(x, "max", [1], False)

    return _network(build, 3, 40, 8, 8)


@case(error=0.02, hostile_samples=80)
def imported_planes():
    """Two dimensions, and two residual connections, of which one has a layer in its shortcut."""

    def build(x):
        x = convolved(
            reshaped(x, (*x.shape, 1)), weights(3, 2, 1, 4), 0.1, Sliding([3, 2], [1, 1], [1, 1], "same")
        )
        x = max_pooled(layers.rectified(x), Sliding([3, 2], [2, 1], [1, 1], "same"))
        x = layers.branching(reshaped(x, (1, x.shape[1], -1)))
        x = layers.added(x, _conv(layers.rectified(_conv(x, 3, 4, "same")), 3, x.shape[-1], "same"))
        x = layers.branching(layers.rectified(x))
        x = layers.added(_conv(x, 1, 7, stride=2), _conv(x, 3, 7, "same", stride=2))
        return layers.reduced(x, "mean", [1], False)

    return _network(build, 3, 24, 7, 16)


@case(error=0.02, hostile_samples=60)
def imported_cells():
    def build(x):
        x = reshaped(x, x.shape[1:])
        for cell, units in ((GRU, 5), (GRU_RESET_FIRST, 3), (LSTM, 6)):
            x = layers.recurrent(x, cell, [dense(units + x.shape[1], rows * units) for rows in ROWS[cell]])
        return cells.last_of(x)

    return _network(build, 2, 16, 8, 16)
