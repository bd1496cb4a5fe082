"""The gravity filter and the statistics of moments and spectra, over each way that windows can overlap."""

from functools import partial

import numpy as np

from hartool.ops.describe import Describe
from hartool.ops.gravity import Gravity
from hartool.ops.standardize import Standardize
from hartool.ops.windows import Windows
from hartool.statistics import Feature
from hartool.statistics.spectrum import fft_size
from support.cases import case
from support.graphs import COUNTS_PER_UNIT, model_of, waves

_SUMS = ["mean", "log_deviation", "log_maximum", "log_minimum", "log_step", "autocorrelation"]
_SHAPES = ["crossing_rate", "skewness", "log_kurtosis"]


def described(samples, windows, features, filters=(), signals=None):
    """A model whose scores are these features."""
    describe = Describe(tuple(features), np.full(signals or samples.shape[1], 4 / COUNTS_PER_UNIT))
    as_they_are = Standardize(np.zeros(len(features)), np.ones(len(features)))
    return samples, model_of(samples, windows, [describe, as_they_are], filters)


def _statistics(length, hop):
    """Signals 0 and 1 share a function, 2 and the gravity 4 need only sums, and channel 3 is not used."""
    top, levels = fft_size(length) // 2, range(1, length.bit_length())
    features = [Feature(name, (signal,)) for name in _SUMS + _SHAPES for signal in (0, 1)][1:]
    features += [
        Feature("log_band", (s,), band) for s in (0, 1) for band in ((1, 1 + s), (2, top), (top, top))
    ]
    features += [Feature("log_octave", (signal,), (level,)) for signal in (0, 1) for level in levels]
    features += [Feature(name, (2,)) for name in _SUMS] + [Feature("log_octave", (2,), (2,))]
    features += [Feature("mean", (4,)), Feature("mean", (2,))]
    features += [Feature("correlation", pair) for pair in ((0, 1), (2, 0), (4, 2))]
    samples = waves(4, 8 * max(length, hop, 60))
    return described(samples, Windows(length, hop), features, [Gravity.design((0,), 0.02)], 5)


for _name, _length, _hop in [
    ("half_overlap", 128, 64),
    ("quarter_hops", 56, 14),
    ("odd_sizes", 61, 19),
    ("gaps_between", 22, 49),
    ("shortest", 4, 1),
]:
    case(0.2, 3 * max(_length, _hop), name=f"windows_{_name}")(partial(_statistics, _length, _hop))
