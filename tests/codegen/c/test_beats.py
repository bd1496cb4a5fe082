import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import hartool
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import find_target
from hartool.graph.stream import Results
from hartool.host.api.read import data_for
from hartool.quantize.evaluator import run_fixed
from support.device import SANITIZERS, assert_bit_exact, emulated, succeeds, write_sources
from support.ecg import ecg_counts, ecg_model
from support.needs import reference_data, tool

RATE, STRIDE = 250, 2


@pytest.fixture(scope="module", params=["template", "shapes"])
def model(request):
    return ecg_model(device_rate=RATE, features=(request.param,))


@pytest.fixture(scope="module")
def folder(model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    write_sources(folder, generate(model, find_target("portable")).files)
    sources = ["model.c", Path(__file__).with_name("push_beats.c")]
    succeeds([tool("gcc"), "-std=c99", "-O1", *SANITIZERS, "-I.", *sources, "-o", "push"], folder)
    return folder


@pytest.fixture(scope="module")
def counts(model):
    """Beats, ten flat seconds, and beats again."""
    counts = ecg_counts(model, 60)
    counts[20 * RATE : 30 * RATE] = counts[20 * RATE]
    return counts


def pushed(folder, counts, clock=0, flat=0):
    """A row for each result: samples pushed, sample, heart rate, label and confidence."""
    command = [folder / "push", str(clock), str(flat)]
    done = subprocess.run(command, input=counts.tobytes(), capture_output=True, check=True)
    return np.array(done.stdout.split(), np.int64).reshape(-1, 5)


def test_a_result_has_the_references_heart_rate_and_comes_as_soon_as_the_header_says(model, folder, counts):
    got, expected = pushed(folder, counts), Results.of(run_fixed(model.fixed, counts))
    columns = [expected.sample, expected.heart_rate, expected.label, expected.confidence]
    assert got[:, 1:].tolist() == np.column_stack(columns).tolist()
    assert (got[:, 2] == 0).sum() == 2  # at the start, and after the pause
    latest = int(re.search(r"MODEL_LATEST_SAMPLES (\d+)", (folder / "model.h").read_text())[1])
    assert 1.7 * RATE < (got[:, 0] - got[:, 1]).max() <= latest < 2 * RATE


@pytest.mark.parametrize("limit", [2**27, 2**28, 2**31, 2**32])
@pytest.mark.parametrize("seconds", [0.1, 10, 25, 40.3])
def test_counters_that_wrap_change_nothing(folder, counts, limit, seconds):
    """A monitor also counts sixteenths of a sample, and its clock stands at a whole block."""
    clock = limit - round(seconds * RATE / STRIDE / 8) * 8
    expected = pushed(folder, counts)
    expected[:, 1] = (expected[:, 1] + clock * STRIDE) % 2**32
    assert pushed(folder, counts, clock).tolist() == expected.tolist()


@pytest.mark.slow
def test_days_without_a_beat_are_like_minutes_without_one(folder, counts):
    """Two to the 25 samples of the detector are where its products would overflow."""
    period = 62 * 8 * STRIDE  # of its work in a pause, and of its blocks
    short, long = 100 * period, (2**25 * STRIDE // period + 100) * period
    expected = pushed(folder, counts, flat=short)
    expected[:, 1] += long - short
    assert pushed(folder, counts, flat=long).tolist() == expected.tolist()


@pytest.mark.slow
def test_an_excerpt_of_mit_bih_is_bit_exact_and_within_budget_on_the_m4():
    folder = reference_data("mitdb")
    model = hartool.train_model(folder, features="template", subjects=("208", "209", "223"))
    data = data_for(model, [folder / "105", folder / "232"])
    device, seconds = emulated(model, counting=True), 180
    for recording in data.recordings:
        counts = model.encoding.counts(recording.samples[-seconds * 114 :])
        assert len(assert_bit_exact(device, model, counts)) > 150
        assert device.run(counts)["instructions"].sum() / seconds < 30_000
    assert device.handshake.flash_bytes <= 16 * 1024
    assert device.handshake.state_bytes + device.status().stack_bytes <= 3 * 1024


@pytest.mark.slow
def test_mit_bih_meets_the_stated_figures():
    model = hartool.train_model(reference_data("mitdb"), features="template")
    test = model.test
    assert (test.n, len(test.records)) == (49_712, 22)
    assert min(test.detection.sensitivity, test.detection.ppv) >= 0.997
    assert test.per_class["V"].f1 >= 0.85
    assert test.per_class["S"].f1 >= 0.52
    assert test.agreement >= 0.995
