import math
from contextlib import nullcontext

import pytest

from hartool import save_model
from hartool.host.device import link, opening, pacing
from hartool.host.record import listening, recorder
from support.cable import Virtual
from support.motion import motion, motion_model, write_csv


@pytest.fixture(scope="session")
def model_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("device") / "model.hartool"
    save_model(motion_model("dpl"), path)
    return path


@pytest.fixture(scope="session")
def files(model_file):
    """The arguments of `bench` for a subject whom the model has not seen."""
    return model_file, write_csv(motion(), model_file.parent / "data"), "--subjects", "2"


@pytest.fixture
def virtual(monkeypatch):
    """What `bench --port` opens. Set its `line`."""
    port = Virtual()
    monkeypatch.setattr(link, "time", port)
    monkeypatch.setattr(pacing, "time", port)
    monkeypatch.setattr(opening, "open_port", lambda name, baud: nullcontext(port))
    return port


@pytest.fixture
def printing(monkeypatch):
    """Sets what `record` hears: bytes, each with its time of arrival. After them it raises `then`, or hears nothing."""

    def plug(arrivals, then=None):
        port, waiting = Virtual(), list(arrivals)[::-1]

        def read(timeout_s):
            if then and not waiting:
                raise then
            port.now = max(port.now, min(port.now + timeout_s, waiting[-1][0] if waiting else math.inf))
            return waiting.pop()[1] if waiting and waiting[-1][0] <= port.now else b""

        port.read = read
        monkeypatch.setattr(listening, "time", port)
        monkeypatch.setattr(recorder, "open_port", lambda name, baud: nullcontext(port))
        return port

    return plug
