from dataclasses import replace
from pathlib import Path

import pytest

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from support.device import SANITIZERS, STRICT, succeeds, write_sources
from support.needs import tool
from support.wearers import wearer_model


@pytest.mark.slow
def test_no_block_and_no_order_of_calls_breaks_the_learning_api(tmp_path):
    model = wearer_model(spare_classes=1, novelty=0.05)
    for name, each in {"model": model, "other": replace(model, classes=model.classes[::-1])}.items():
        write_sources(tmp_path, generate(each, TARGETS["portable"], name).files)
    sources = [Path(__file__).with_name("wearer_calls.c"), "model.c", "other.c"]
    succeeds([tool("gcc"), "-std=c99", "-O1", *STRICT, *SANITIZERS, "-I.", *sources, "-o", "main"], tmp_path)
    assert succeeds([tmp_path / "main"], tmp_path) == b"done\n"
