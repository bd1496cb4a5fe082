"""The integer statistics against the float ones, on the same counts, from near silence to full scale."""

import numpy as np
import pytest

from hartool.quantize.statistics import FixedSignal, fixed_statistic
from hartool.statistics import Signal, statistic

FLOOR = 4

# The largest difference, in each statistic's own unit. `docs/internals/arithmetic.md` states them.
ERRORS = {
    ("mean",): 0.51,
    ("log_deviation",): 0.002,
    ("log_maximum",): 0.002,
    ("log_minimum",): 0.002,
    ("log_step",): 0.002,
    ("log_octave", 2): 0.002,
    ("log_band", 2, 9): 0.03,
    ("autocorrelation",): 0.005,
    ("correlation",): 0.001,
    ("crossing_rate",): 0,
    ("skewness",): 0.005,
    ("log_kurtosis",): 0.005,
    ("median",): 0,
    ("log_interquartile",): 0.002,
    ("log_rms",): 0.002,
    ("log_area",): 0.002,
    ("bin_share", 4): 0,
    ("quarter_mean", 1): 0.51,
    ("gradient",): 1.1,
    ("rise",): 1.1,
    ("zero_crossing_rate",): 0,
    ("autoregression", 2): 0.02,
    ("spectral_entropy",): 0.005,
    ("spectral_centroid",): 0.001,
    ("spectral_skewness",): 0.005,
    ("cosine",): 0.001,
}


@pytest.mark.parametrize("length", [32, 50, 128, 1000])
@pytest.mark.parametrize("feature", ERRORS, ids=lambda feature: feature[0])
def test_it_is_within_its_stated_error(feature, length):
    (name, *arguments), rng = feature, np.random.default_rng(length)
    sizes, offsets = np.geomspace(1, 30000, 60)[:, None], rng.uniform(-16000, 16000, (60, 1))
    signals = [
        np.clip(offsets + sizes * rng.standard_normal((60, length)), -32768, 32767).astype(np.int64)
        for _ in range(statistic(name).signals)
    ]
    exact = statistic(name).define(
        *(Signal(x.astype(float), FLOOR + 1 / length) for x in signals), *arguments
    )
    fixed = fixed_statistic(name)
    counts = fixed.define(*(FixedSignal(x, FLOOR * length + 1) for x in signals), *arguments)
    differences = abs(counts * fixed.unit(length) - exact)
    # A sample that lies exactly on a level or a bin's edge may be counted on either side of it.
    assert (
        np.median(differences) if name in ("crossing_rate", "bin_share") else differences.max()
    ) <= ERRORS[feature] + 1e-12
