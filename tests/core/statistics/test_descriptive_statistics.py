"""The further statistics and filters in float, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy import linalg, signal, stats

from hartool.ops.butterworth import Butterworth
from hartool.ops.despike import Despike
from hartool.ops.jerk import Jerk
from hartool.statistics import Signal, statistic

FLOOR = 1e-9
X = np.random.default_rng(0).gamma(2.0, size=(3, 101)) - 1.5


def of(name, rows, *arguments):
    return statistic(name).define(*(Signal(row[None], FLOOR) for row in np.atleast_2d(rows)), *arguments)[0]


def test_the_distribution():
    assert of("median", X[0]) == np.median(X[0])
    assert 2 ** of("log_interquartile", X[0]) * FLOOR == pytest.approx(stats.iqr(X[0]))
    assert 2 ** of("log_rms", X[0]) * FLOOR == pytest.approx(np.sqrt(np.mean(X[0] ** 2)))
    assert [of("bin_share", X[0], at) * 101 for at in range(10)] == pytest.approx(np.histogram(X[0])[0])


def test_the_course():
    ramp = np.arange(16.0) - 4.5
    assert [of("quarter_mean", ramp, at) for at in range(4)] == [-3, 1, 5, 9]
    assert (of("gradient", ramp), of("rise", ramp), of("zero_crossing_rate", ramp)) == (12, 15, 1 / 15)


def test_the_axes_together():
    assert 2 ** of("log_area", X) * FLOOR == pytest.approx(abs(X).sum(axis=0).mean())
    assert of("cosine", np.outer([-3, 0, 4], np.ones(8))) == pytest.approx(-0.6)


def test_autoregression_solves_the_yule_walker_equations_and_recovers_a_process():
    x = signal.lfilter([1], [1, -0.9, 0.5], np.random.default_rng(0).standard_normal(8000))
    lagged = np.correlate(x - x.mean(), x - x.mean(), "full")[len(x) - 1 :][:5]
    found = [of("autoregression", x, lag) for lag in (1, 2, 3, 4)]
    assert found == pytest.approx(linalg.solve_toeplitz([lagged[0] * 257 / 256, *lagged[1:4]], lagged[1:]))
    assert found == pytest.approx([0.9, -0.5, 0, 0], abs=0.04)


def test_the_shape_of_a_spectrum_of_two_tones():
    tones = np.sin(np.outer([8, 40], np.arange(128)) * 2 * np.pi / 128)
    x, shares = np.sqrt(3) * tones[0] + tones[1], stats.rv_discrete(values=([8, 40], [0.75, 0.25]))
    assert of("spectral_entropy", x) == pytest.approx(stats.entropy([3, 1], base=2))
    assert of("spectral_centroid", x) == pytest.approx(shares.mean() / 64)
    assert of("spectral_skewness", x) == pytest.approx(shares.stats(moments="s"), rel=0.01)
    assert of("spectral_entropy", np.ones(128)) == 0


def test_the_filters():
    np.testing.assert_array_equal(Despike().step(None, X.T)[1][2:], signal.medfilt(X.T, (3, 1))[1:-1])
    expected = signal.lfilter(*signal.butter(3, 20, fs=50), X - X[:, :1]) + X[:, :1]
    np.testing.assert_allclose(Butterworth.design(20 / 50).step(None, X.T)[1], expected.T, atol=1e-12)
    np.testing.assert_array_equal(Jerk((2,)).step(None, X.T)[1][:, 3], [0, *np.diff(X[2])])
