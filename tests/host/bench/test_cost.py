"""One steady cost, whichever command counts it and however the data is cut."""

from dataclasses import replace

import numpy as np
import pytest

from hartool import bench, save_model
from hartool.host.bench import cost
from support.cli import hartool
from support.device import emulated
from support.ecg import ecg_model, simulated_data
from support.motion import RATE_HZ, motion, motion_model


def clips(samples):
    data = motion(subjects=1)
    (whole,) = data.recordings
    parts = [slice(start, start + samples) for start in (0, 400, 800)]
    return replace(
        data,
        recordings=tuple(
            replace(whole, source=f"{at}", samples=whole.samples[at], labels=whole.labels[at]) for at in parts
        ),
    )


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cost")
    save_model(motion_model("dpl"), folder / "model.hartool")
    return hartool("export", folder / "model.hartool", "-o", folder, "--json").json["cost"]


@pytest.mark.slow
@pytest.mark.parametrize("windows", [1, 2.9])
def test_short_clips_cost_what_export_says_and_the_start_up_is_apart(exported, windows):
    model = motion_model("dpl")
    length, hop = model.reference.segmenter.length, model.reference.segmenter.hop
    found = bench(model, clips(length + int((windows - 1) * hop)), profile=True)
    counted = found.cost.instructions
    assert found.n == 3 * int(windows)
    assert counted.mean == pytest.approx(exported["instructions"]["mean"], rel=0.01)
    assert sum(stage.instructions for stage in found.profile) == pytest.approx(counted.mean)
    assert counted.startup == pytest.approx(exported["instructions"]["startup"], rel=0.01)
    assert counted.max < counted.startup
    assert found.instructions_per_second == pytest.approx(counted.mean * RATE_HZ / hop)
    assert found.instructions_per_second == pytest.approx(exported["instructions_per_second"], rel=0.01)


@pytest.mark.slow
def test_a_second_of_heartbeats_includes_the_time_without_any():
    data = simulated_data()
    first = data.recordings[0]
    beating = round(10 * data.rate_hz)
    kept = np.minimum(np.arange(7 * beating), beating)  # then a flat line for a minute
    flat = replace(first, samples=first.samples[kept], labels=first.labels[kept])
    found = bench(ecg_model(), replace(data, recordings=(flat,)))
    (run,) = found.runs
    spent_by_the_last_beat = run.device["instructions"].sum()
    assert 2 * spent_by_the_last_beat < 70 * found.instructions_per_second < 7 * spent_by_the_last_beat


@pytest.mark.parametrize("burst", [0, 7])
def test_counting_window_by_window_gives_what_the_results_give(monkeypatch, burst):
    model = motion_model("dpl")
    device, counts = emulated(model, counting=True), model.encoding.counts(clips(256).recordings[1].samples)
    results = cost.step_through(device, model, counts, burst).records
    monkeypatch.setattr(type(model.fixed), "withholds", True)
    stepped = cost.step_through(device, model, counts, burst).records
    assert stepped["sample"].tolist() == results["sample"].tolist()
    assert stepped["instructions"] == pytest.approx(results["instructions"], rel=0.01 * bool(burst))
