"""The float features against NumPy and SciPy, on signals whose answers are known."""

import numpy as np
import pytest
from scipy import signal, stats

from hartool.graph import Graph
from hartool.graph.stream import run
from hartool.ops.describe import Describe
from hartool.ops.gravity import Gravity
from hartool.ops.windows import Windows
from hartool.statistics import Feature

FLOOR = 1e-9
TIME = np.arange(128)
SKEWED = np.random.default_rng(0).gamma(2.0, size=(2, 100))


def feature(name, signals, *arguments):
    signals = np.atleast_2d(signals).astype(float)
    describe = Describe((Feature(name, tuple(range(len(signals))), arguments),), np.full(len(signals), FLOOR))
    return describe.apply(signals[None])[0, 0]


def size(name, signals, *arguments):
    """The amplitude behind a logarithmic feature."""
    return 2 ** feature(name, signals, *arguments) * FLOOR


def test_moments_equal_numpy_and_scipy():
    x, y = SKEWED
    assert feature("mean", x) == pytest.approx(x.mean())
    assert size("log_deviation", x) == pytest.approx(x.std())
    assert size("log_maximum", x) == pytest.approx(x.max() - x.mean())
    assert size("log_minimum", x) == pytest.approx(x.mean() - x.min())
    assert size("log_step", x) == pytest.approx(np.linalg.norm(np.diff(x), 1) / len(x))
    assert feature("skewness", x) == pytest.approx(stats.skew(x))
    assert 2 ** feature("log_kurtosis", x) == pytest.approx(stats.kurtosis(x, fisher=False))
    assert feature("correlation", [x, x + y]) == pytest.approx(stats.pearsonr(x, x + y).statistic)
    lagged = signal.correlate(x - x.mean(), x - x.mean())[len(x) - 1 :]
    assert feature("autocorrelation", x) == pytest.approx(lagged[1] / lagged[0])


def test_a_sine_has_its_textbook_features():
    sine = 3 + 2 * np.sin(2 * np.pi * 8 * (TIME + 0.5) / 128)
    assert size("log_deviation", sine) == pytest.approx(np.sqrt(2))
    assert feature("crossing_rate", sine) == pytest.approx(15 / 127)
    assert feature("skewness", sine) == pytest.approx(0, abs=1e-9)
    assert 2 ** feature("log_kurtosis", sine) == pytest.approx(1.5)
    assert size("log_band", sine, 8, 8) == pytest.approx(np.sqrt(2))
    assert size("log_band", sine, 9, 64) < 1e-6


@pytest.mark.parametrize("length", [64, 100])
def test_bands_equal_the_periodogram(length):
    x, bins = SKEWED[0, :length], 64 if length == 64 else 128
    density = signal.periodogram(x, nfft=bins, detrend="constant")[1]
    assert size("log_band", x, 3, 17) ** 2 == pytest.approx(density[3:18].sum() / bins)


def test_octaves_split_the_variance_and_find_a_square_wave():
    x = SKEWED[0, :64]
    assert sum(size("log_octave", x, level) ** 2 for level in range(1, 7)) == pytest.approx(x.var())
    square = signal.square(2 * np.pi * (TIME + 0.5) / 8)
    assert [round(size("log_octave", square, level), 6) for level in (1, 2, 3, 4)] == [0, 0, 1, 0]


@pytest.mark.parametrize(
    "name", ["log_deviation", "log_step", "autocorrelation", "crossing_rate", "skewness"]
)
def test_a_constant_signal_has_no_features(name):
    assert feature(name, np.full(50, 0.25)) == 0


def test_gravity_is_a_butterworth_low_pass():
    impulse = np.zeros((8192, 1))
    impulse[1] = 1
    body, gravity = Gravity.design((0,), 0.3 / 50).step(None, impulse)[1].T
    frequencies, wanted = signal.freqz(*signal.butter(2, 0.3, fs=50), worN=np.linspace(0, 3, 30), fs=50)
    got = signal.freqz(gravity, worN=frequencies, fs=50)[1]
    np.testing.assert_allclose(abs(got), abs(wanted), atol=1e-3)
    np.testing.assert_allclose(body + gravity, impulse[:, 0], atol=1e-12)


def test_features_are_causal_and_a_sensor_at_rest_is_settled_at_once():
    features = Feature("mean", (1,)), Feature("log_deviation", (0,))
    graph = Graph(1, (Gravity.design((0,), 0.01),), Windows(10, 3), (Describe(features, np.full(2, 1e-3)),))
    still = np.full((40, 1), 0.98)
    moved = np.vstack([still[:25], SKEWED[0, :15, None]])
    before, after = run(graph, still), run(graph, moved)
    assert before.sample.tolist() == list(range(9, 40, 3))
    np.testing.assert_allclose(before.values, np.tile([0.98, 0], (11, 1)), atol=1e-9)
    assert ((before.values == after.values).all(axis=1) == (before.sample < 25)).all()
