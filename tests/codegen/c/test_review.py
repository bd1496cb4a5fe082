"""What someone who reviews an export looks for."""

import re
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pytest

from hartool import load_model
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from hartool.codegen.text import identifiers
from hartool.graph import joint_name
from hartool.host.toolchain.firmware import firmware_files
from hartool.recording import Channel
from support.cases import all_cases
from support.device import GCC, STRICT, succeeds, write_sources
from support.misra import findings
from support.motion import motion_model
from support.needs import tool

PAGE = Path(__file__).parents[3] / "docs" / "reference" / "misra.md"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "queue"),
    [(lambda: motion_model("hf-svm"), 32), (lambda: load_model("ecg-monitor"), 0)],
    ids=["motion", "ecg"],
)
def test_the_misra_findings_are_few_and_all_under_listed_rules(model, queue):
    found, listed = findings(model(), queue), re.findall(r"(?m)^\| (\d+\.\d+) \|", PAGE.read_text("utf-8"))
    assert found.keys() <= set(listed)
    assert found["10.1"] == 2
    assert found.total() <= 60


def test_assembly_is_only_in_the_folder_for_arm():
    templates = files("hartool.codegen") / "templates"
    texts = [
        *firmware_files("runtime").values(),
        *(f.read_text("utf-8") for f in (templates / "ops").iterdir()),
    ]
    assert re.findall(r"__asm__[^\n]*", "".join(texts)) == ['__asm__ volatile("" ::: "memory")']
    assert "naked" not in "".join(firmware_files("runtime", "arm").values())
    portable = generate(all_cases()["kernels"].model, TARGETS["portable"]).files
    assert not portable.keys() & firmware_files("runtime", "arm").keys()


@pytest.mark.slow
@pytest.mark.parametrize("core", ["cortex-m0plus", "cortex-m4"])
def test_all_headers_go_together_in_one_model(tmp_path, core):
    plain = [name for name in firmware_files("runtime") if name.endswith(".h")]
    write_sources(tmp_path, firmware_files("runtime") | firmware_files("runtime", "arm"))
    (tmp_path / "all.c").write_text("".join(f'#include "{name}"\n' for name in plain))
    succeeds([tool(GCC), f"-mcpu={core}", "-mthumb", "-std=c99", "-O2", *STRICT, "-c", "all.c"], tmp_path)
    assert len(plain) > 30


def test_each_feature_has_a_name_where_it_is_written_and_where_it_is_scaled():
    model = motion_model("hf-svm")
    made = generate(model, TARGETS["cortex-m4"]).files
    places = re.findall(
        r"MODEL_FEATURE_(\w+)", made["model_params.h"].partition("};")[0].partition("enum {")[2]
    )
    assert len(set(places)) == len(model.fixed.stages[0].features)
    at = places.index("BODY_ACC_Y_LOG_DEVIATION")
    assert (model.fixed.stages[0].features[at].statistic, model.fixed.stages[0].features[at].signals) == (
        "log_deviation",
        (1,),
    )
    assert "out[signal->log_deviation_at] = " in made["model.c"]
    assert re.search(r"\d+, /\* BODY_ACC_Y_LOG_DEVIATION\w* \*/", made["model_params.h"])


def test_any_channel_names_give_distinct_identifiers():
    assert identifiers(["a b", "a-b", "A_B_0", "走", "路", "*/ x"]) == [
        "A_B_0_0",
        "A_B_1",
        "A_B_0_2",
        "3",
        "4",
        "X",
    ]
    assert joint_name(["Acc X", "Acc Y", "Acc Z", "ecg", "x", "y", "z"]) == "Acc_ecg_xyz"
    model = motion_model("hf-svm")
    same = replace(
        model, signature=replace(model.signature, channels=tuple(Channel(name) for name in "走路跑"))
    )
    places = re.findall(
        r"MODEL_FEATURE_\w+", generate(same, TARGETS["portable"]).files["model_params.h"].partition("\n};")[0]
    )
    assert len(set(places)) == len(places) == len(model.fixed.stages[0].features)
