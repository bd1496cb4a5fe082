"""The ready monitor on PhysioNet's recordings. benchmarks/monitor has every figure."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import hartool
from hartool.train.data.public.mitdb import DS2
from hartool.train.data.selection import keep_channels
from support.needs import reference_data

pytestmark = pytest.mark.slow

MODEL = hartool.load_model("ecg-monitor")


@pytest.fixture(scope="module")
def benchmark():
    reference_data("mitdb"), reference_data("nstdb")
    folder = Path(__file__).parents[3] / "benchmarks" / "monitor"
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return runpy.run_path(str(folder / "figures.py"))


def test_it_was_not_trained_on_ds2():
    trained = {name.removeprefix("sel") for name in MODEL.training["subjects"]}
    assert "101" in trained
    assert not trained & set(DS2)


def test_clean_ds2(benchmark):
    test = hartool.evaluate(MODEL, benchmark["ds2"]())
    assert (test.detection, test.aami, test.af) == (MODEL.test.detection, MODEL.test.aami, MODEL.test.af)
    assert test.detection.sensitivity >= 0.996
    assert test.detection.ppv >= 0.999
    assert test.aami["V"].f1 >= 0.95
    assert test.aami["S"].f1 >= 0.65
    assert test.unreadable <= 0.003
    assert test.af.sensitivity >= 0.93
    assert test.af.ppv >= 0.72


def test_ds2_in_electrode_motion_at_6_db(benchmark):
    test = hartool.evaluate(hartool.set_thresholds(MODEL, noisy_above=1), benchmark["noisy_ds2"](6))
    assert 2 / (1 / test.detection.sensitivity + 1 / test.detection.ppv) >= 0.965
    assert test.aami["V"].f1 >= 0.8


def test_rmssd_is_that_of_the_annotated_beats(benchmark):
    assert np.median(benchmark["rmssd_errors"](MODEL)) <= 0.1


@pytest.mark.parametrize("name", ["em", "ma", "bw"])
def test_noise_alone_gives_next_to_no_beats(benchmark, name):
    found = hartool.holter(MODEL, keep_channels(benchmark["noise_for_tests"](name), [0]))
    assert sum(found.beats.values()) <= 30 * found.duration_s / 3600
    assert found.beats["V"] <= 1
    assert 0 <= found.readable < 0.03


def test_the_flutter_of_record_207_is_not_read_as_normal():
    """Its first few waves can pass for beats."""
    data = hartool.read_data(reference_data("mitdb") / "207.hea")
    episodes = hartool.holter(MODEL, data).episodes
    times = np.concatenate([np.arange(start + 1.5, end, 0.1) for start, end in data.recordings[0].unscored_s])
    assert len(times) > 1000
    assert all(any(each.start_s <= time <= each.end_s for each in episodes) for time in times)


def test_the_m4_is_bit_exact_and_within_its_budget():
    found = hartool.bench(MODEL, reference_data("mitdb"), subjects=["105", "202"])
    found.check()
    assert found.instructions_per_second <= 35_000
    assert found.cost.ram_bytes <= 4096
