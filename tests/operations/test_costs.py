"""Instruction counts are the same on every run, so they are held close to what `docs/results/performance.md` shows."""

from itertools import pairwise

import pytest

from hartool.codegen.targets import TARGETS
from hartool.host.device.profiler import Profiler
from hartool.host.device.protocol import Device
from hartool.ops.windows import Rows
from support.cases.layers import dense, standardize
from support.device import GCC, emulated, firmware
from support.graphs import model_of, waves
from support.hapt import hapt_model, hapt_split
from support.qemu import on_qemu

pytestmark = pytest.mark.slow

both_compilers = pytest.mark.parametrize("cc", [None, GCC])
MLP = (64, 128, 64, 12)


def network(widths):
    samples = waves(widths[0], 40)
    layers = [dense(inputs, outputs, relu=outputs != widths[-1]) for inputs, outputs in pairwise(widths)]
    model = model_of(samples, Rows(), [standardize(samples), *layers], bits=8)
    return model, model.encoding.counts(samples[:3])


@both_compilers
@pytest.mark.parametrize(
    ("widths", "target", "instructions", "flash"),
    [
        ((256, 64), "cortex-m4", 16_000, 17_500),
        (MLP, "cortex-m4", 18_000, 19_500),
        (MLP, "cortex-m0plus", 68_500, 20_000),
    ],
)
def test_int8_layers(widths, target, instructions, flash, cc):
    model, counts = network(widths)
    profiler = Profiler(firmware(model, target, cc), TARGETS[target], model.fixed)
    Device(profiler).run(counts)
    stages = profiler.stages()
    assert (
        instructions * 0.9
        < sum(s.instructions for s in stages if s.stage.startswith("dense"))
        <= instructions
    )
    kernels = sum(
        symbol.size
        for name, symbol in profiler.image.symbols.items()
        if name.startswith(("hartool_dense", "hartool_requantize", "model_dense"))
    )
    assert flash * 0.9 < kernels <= flash


@both_compilers
def test_the_whole_network_with_helium(cc):
    model, counts = network(MLP)
    with on_qemu(model, cc=cc) as device:
        assert 5_000 < device.run(counts)["instructions"].max() <= 6_000


@both_compilers
@pytest.mark.parametrize(
    ("name", "instructions", "cycles", "flash", "ram"),
    [("hf-svm", 18_500, 28_300, 10_240, 3_200), ("dpl", 40_500, 57_500, 20_300, 3_584)],
)
def test_a_hapt_window(name, instructions, cycles, flash, ram, cc):
    model = hapt_model(name)
    device = emulated(model, cc=cc, counting=True)
    results = device.run(model.encoding.counts(hapt_split().test.recordings[0].samples[6000:7280]))
    assert results["instructions"][1:].mean() <= instructions
    assert results["cycles"][1:].mean() <= cycles
    assert device.handshake.flash_bytes <= flash
    assert device.handshake.state_bytes + device.status().stack_bytes <= ram
