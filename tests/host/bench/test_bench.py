"""`hartool bench` on the built-in emulator."""

import re
from dataclasses import replace

import pytest

from hartool import bench, save_model
from hartool.codegen.c.generate import generate
from hartool.errors import CheckError, DeviceError
from hartool.host.bench.streaming import bench_device
from hartool.host.device import opening
from support.cli import hartool
from support.device import GCC, assert_bit_exact, emulated
from support.ecg import ecg_model, simulated_data
from support.hapt import hapt_model, hapt_split
from support.motion import motion, motion_model, write_csv


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    save_model(motion_model("dpl"), folder / "model.hartool")
    return folder / "model.hartool", write_csv(motion(), folder / "data"), "--subjects", "4"


def edit_firmware(monkeypatch, file, pattern, replacement):
    def edited(*arguments, **named):
        sources = generate(*arguments, **named)
        text, count = re.subn(pattern, replacement, sources.files[file], count=1)
        assert count == 1
        return replace(sources, files=sources.files | {file: text})

    monkeypatch.setattr(opening, "generate", edited)


def test_the_json_has_the_keys_that_stay(files):
    found = hartool("bench", *files, "--json").json
    assert found["bit_exact"] == found["n"] == 36
    assert found["device_accuracy"] == found["float_accuracy"] == 1
    assert found["agreement"] > 0.9
    assert found["device"].startswith("emulated cortex-m4")
    assert found["cycles_kind"] == "estimated"
    assert found["instructions"]["mean"] <= found["instructions"]["max"] < found["cycles"]["max"]
    assert found["ram_bytes"] == found["state_bytes"] + found["stack_bytes"]
    assert found["flash_bytes"] > 1000


def test_the_stack_covers_the_scratch_memory_and_the_profile_adds_up(files):
    found = hartool("bench", *files, "--json", "--profile").json
    stages = {stage["stage"]: stage for stage in found["profile"]}
    assert sum(stage["instructions"] for stage in stages.values()) == pytest.approx(
        found["instructions"]["mean"], rel=0.01
    )
    assert sum(stage["flash_bytes"] for stage in stages.values()) == found["flash_bytes"]
    assert sum(stage["state_bytes"] for stage in stages.values()) == found["state_bytes"]
    # The profile reads the stack pointer itself, and the total comes from painting the stack.
    assert max(stage["stack_bytes"] for stage in stages.values()) == found["stack_bytes"]
    assert max(stages, key=lambda name: stages[name]["instructions"]) == "describe"


def test_one_changed_weight_fails_and_its_stage_is_named(files, monkeypatch):
    edit_firmware(
        monkeypatch, "model_params.h", r"(_weights\[\d+\] = \{\s+)(-?\d+)", lambda m: f"{m[1]}{int(m[2]) + 1}"
    )
    outcome = hartool("bench", *files)
    assert outcome.code == 1
    assert "The first stage that differs is dense." in outcome.err
    assert "36 of 36 results equal" not in outcome.out


def test_a_device_that_always_answers_class_0_fails(files, monkeypatch):
    edit_firmware(monkeypatch, "model.c", r"&result->label\);", "&result->label); result->label = 0;")
    outcome = hartool("bench", *files)
    assert outcome.code == 1
    assert "It always answers 'rest'" in outcome.err


def test_a_device_with_a_wrong_heart_rate_fails(monkeypatch):
    edit_firmware(monkeypatch, "model.c", r"result->heart_rate = ", "result->heart_rate = 1 + ")
    found = bench(ecg_model(), simulated_data(), limit=20)
    with pytest.raises(CheckError, match="differ"):
        found.check()


def test_a_device_with_another_model_is_refused():
    with pytest.raises(DeviceError, match="holds another model"):
        bench_device(emulated(motion_model("dbn")), "board", motion_model("dpl"), motion())


def test_a_limit_counts_results_across_recordings():
    found = bench(motion_model("dpl"), motion(), limit=40, burst=16)
    assert (found.n, found.bit_exact, found.failure) == (40, 40, None)


@pytest.mark.parametrize(
    "option", [("--limit", 0), ("--burst", 999), ("--cc", "no-such-gcc"), ("--target", "z80")]
)
def test_bad_options_get_one_message(files, option):
    outcome = hartool("bench", *files, *option)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("cc", [None, GCC])
@pytest.mark.parametrize("name", ["dpl", "pca", "dbn"])
@pytest.mark.slow
def test_hapt_is_bit_exact_with_both_compilers_however_it_is_chunked(name, cc):
    model = hapt_model(name)
    device, counts = emulated(model, cc=cc), model.encoding.counts(hapt_split().test.recordings[0].samples)
    results = assert_bit_exact(device, model, counts)
    assert len(set(results["label"])) == 6
    for burst in (1, 13, 255):
        again = device.run(counts[:3000], burst)
        assert again.tobytes() == results[: len(again)].tobytes()
        assert len(again) == 45
