from dataclasses import replace

import pytest

from hartool import export, save_model
from hartool.errors import HartoolError, InputError
from hartool.host.device.protocol import Device
from hartool.model import StageError
from support.cli import hartool
from support.motion import motion_model


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_model(motion_model("dpl"), "model.hartool")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_it_prints_the_totals_and_the_next_command(saved):
    outcome = hartool("export", "--target", "cortex-m4")
    assert all(
        fact in outcome.out for fact in ("passed on an emulated cortex-m4", "Instructions", "Flash", "RAM")
    )
    assert "Next: hartool bench model.hartool" in outcome.err
    assert {"model.h", "model.c", "model_params.h"} < contents(saved / "export").keys()


def test_it_replaces_its_own_files_and_removes_none(saved):
    export(motion_model("dbn"), "c", "portable")
    (saved / "c" / "main.c").write_text("mine")
    before = contents(saved / "c")
    written = hartool("export", "-o", "c", "--json").json["files"]
    after = contents(saved / "c")
    assert before.keys() <= after.keys()
    assert after["main.c"] == b"mine"
    assert after["model.c"] != before["model.c"]
    assert all((saved / path).is_file() for path in written)


def test_it_writes_nothing_if_a_file_of_the_users_is_in_the_way(saved):
    (saved / "c").mkdir()
    (saved / "c" / "model_params.h").write_text("mine")
    outcome = hartool("export", "-o", "c")
    assert outcome.code == 2
    assert "hartool did not write it" in outcome.err
    assert contents(saved / "c") == {"model_params.h": b"mine"}


def test_a_model_that_lost_its_answers_is_refused_unless_forced(saved):
    model = motion_model("dpl")
    table = (
        StageError("input", None, 0, 1),
        StageError("dense", 4, 0.3, 0.9),
        StageError("decide", None, 0.1, 0.9),
    )
    save_model(replace(model, quantization=replace(model.quantization, stages=table)), "model.hartool")
    outcome = hartool("export")
    assert outcome.code == 1
    assert "only 90.0%" in outcome.err
    assert "stage dense" in outcome.err
    assert not (saved / "export").exists()
    assert hartool("export", "--force").code == 0


@pytest.mark.parametrize(
    "name", ["", "1st", "my-model", "a b", "../up", "x" * 33, "a__b", "stdint", "hartool_x", "é"]
)
def test_a_name_that_is_no_safe_prefix_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="The name"):
        export(motion_model("dpl"), tmp_path, name=name)
    assert not contents(tmp_path)


def test_an_unknown_target_lists_the_known_ones(saved):
    outcome = hartool("export", "--target", "esp32")
    assert outcome.code == 2
    assert "cortex-m4" in outcome.err


@pytest.mark.parametrize("more", [(), ("--force",), ("--format", "arduino")])
def test_c_that_fails_its_self_test_is_not_written(saved, monkeypatch, more):
    monkeypatch.setattr(Device, "selftest", lambda device: False)
    outcome = hartool("export", *more)
    assert outcome.code == 1
    assert "fails its self-test" in outcome.err
    with pytest.raises(HartoolError, match="fails its self-test"):
        export(motion_model("dpl"), "export")
    assert not (saved / "export").exists()


def test_quantize_is_said_to_do_nothing_for_c(saved):
    outcome = hartool("export", "--quantize")
    assert outcome.code == 0
    assert "--quantize is for TFLite" in outcome.err
