"""One made-up recording in the layout of each of nine loggers."""

from pathlib import Path

import numpy as np
import pytest

from hartool import read_data
from hartool.errors import InputError
from hartool.train.data.channels.sensors import Sensor, sensors
from support.tables import lengths_of, samples_of

LOGGERS = Path(__file__).parent / "loggers"
PER_G = {"edge_impulse.csv": 9.80665, "phyphox.csv": 9.80665, "sensor_logger.csv": 9.80665, "gcdc.csv": 2048}


@pytest.mark.parametrize("path", sorted(LOGGERS.glob("[a-z]*")), ids=lambda path: path.name)
def test_each_gives_its_rate_axes_and_means(path):
    dataset = read_data(path, rate=50 if path.name == "arduino.txt" else None)
    assert (dataset.rate_hz, lengths_of(dataset)) == (50, [400])
    assert sensors(dataset.channels) == (Sensor("accelerometer", (0, 1, 2)),)
    in_g = samples_of(dataset) / PER_G.get(path.name, 1)
    np.testing.assert_allclose(in_g.mean(axis=0), [0.1, -0.2, 0.95], atol=1e-4)
    np.testing.assert_allclose(in_g, samples_of(read_data(LOGGERS / "axivity.csv")), atol=6e-4)


def test_stated_units_are_kept():
    assert {c.unit for c in read_data(LOGGERS / "phyphox.csv").channels} == {"m/s²"}
    assert {c.unit for c in read_data(LOGGERS / "metawear.csv").channels} == {"g"}


def test_a_serial_log_needs_a_rate_and_counts_what_it_leaves_out(caplog):
    with pytest.raises(InputError, match="--rate"):
        read_data(LOGGERS / "arduino.txt")
    read_data(LOGGERS / "arduino.txt", rate=50)
    assert "line 204: left out 1 line of text" in caplog.text
    assert "line 405: left out the last line" in caplog.text


def test_a_stated_rate_must_agree_with_the_preamble():
    with pytest.raises(InputError, match=r"50 Hz.*30 Hz"):
        read_data(LOGGERS / "actigraph.csv", rate=30)
