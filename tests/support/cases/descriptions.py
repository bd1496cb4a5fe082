"""The filters that clean and derive signals, and the statistics of distribution, course, prediction and axes."""

from dataclasses import replace

import numpy as np

from hartool.graph.encoding import Encoding
from hartool.ops.butterworth import Butterworth
from hartool.ops.despike import Despike
from hartool.ops.gravity import Gravity
from hartool.ops.jerk import Jerk
from hartool.ops.magnitude import Magnitude
from hartool.ops.vertical import Projection, Vertical
from hartool.ops.windows import Windows
from hartool.quantize.quantizer import quantize_graph
from hartool.statistics import Feature
from support.cases import case
from support.cases.windows import described
from support.graphs import COUNTS_PER_UNIT, waves

_PLAIN = "median log_interquartile log_rms gradient rise zero_crossing_rate"
_SPECTRAL = "spectral_entropy spectral_centroid spectral_skewness"
_INDEXED = {"bin_share": (0, 4, 9), "quarter_mean": range(4), "autoregression": range(1, 5)}


def unevenly_scaled(samples, model):
    """The same, for a device on which channel 1 has fewer counts a unit than the others."""
    counts = np.where(np.arange(samples.shape[1]) == 1, 0.7, 1) * COUNTS_PER_UNIT
    encoding = Encoding(model.encoding.zero, counts, model.encoding.missing)
    fixed, quantization = quantize_graph(model.reference, encoding, [samples], 16)
    return samples, replace(model, encoding=encoding, fixed=fixed, quantization=quantization)


def _described(length, hop, cutoff):
    """Signals 5 and 6 are jerks, and 7 to 9 magnitudes. Nothing reads channel 4, jerk 6 or magnitude 9."""
    features = [Feature(name, (0,)) for name in f"{_PLAIN} {_SPECTRAL}".split()]
    features += [Feature(name, (0,), (index,)) for name, indices in _INDEXED.items() for index in indices]
    features += [Feature(name, axes) for name in ("log_area", "cosine") for axes in ((0, 1, 2), (2, 5, 1))]
    features += [Feature(name, (at,)) for name in ("mean", "gradient", "rise") for at in (7, 8)]
    filters = [Despike(), Butterworth.design(cutoff), Jerk((3, 4)), Magnitude(((0, 1, 2), (5, 3), (6,)))]
    samples = waves(5, 12 * length)
    return unevenly_scaled(*described(samples, Windows(length, hop), features, filters, 10))


@case(error=0.1)
def descriptions_that_slide():
    return _described(64, 32, 0.4)


@case(error=0.1)
def descriptions_of_odd_sizes():
    return _described(43, 17, 0.1)


def _upright(length, hop, step):
    """Signals 6 to 8 are gravity, and 9 to 12 projections. The spectrum shares signal 9 with the cadence."""
    last, axes, rates = length // step * 2 // 3, (0, 1, 2), (3, 4, 5)
    features = [Feature("log_band", (9,), (1, 3)), Feature("absolute_mean", (6,)), Feature("mean", (11,))]
    features += [
        Feature(f"cadence_{name}", (9,), (step, last, 2)) for name in ("at", "trough", "peak", "period")
    ]
    features += [Feature("cadence_at", (10,), (1, 5, lag)) for lag in (1, 5)]
    features += [Feature("coupling", (10, 12)), Feature("signal_coupling", (9, *rates))]
    features += [Feature("sensor_coupling", axes + other) for other in (axes, rates)]
    projections = tuple(
        Projection(own, (6, 7, 8), across) for across in (False, True) for own in (axes, rates)
    )
    filters = [Gravity.design(axes, 0.02), Vertical(projections, (1.0,) * 4)]
    samples = waves(6, 12 * length) + np.array([0.3, -0.5, 0.8, 0, 0, 0])
    return described(samples, Windows(length, hop), features, filters, 13)


@case(error=0.1)
def upright_that_slides():
    return _upright(64, 32, 2)


@case(error=0.1)
def upright_of_odd_sizes():
    return unevenly_scaled(*_upright(43, 17, 3))
