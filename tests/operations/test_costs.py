"""Instruction counts are the same on every run, so they are held to what `docs/performance.md` shows."""

import numpy as np
import pytest

from hartool.ops.windows import Rows
from support.cases.layers import dense, standardize
from support.device import GCC, emulated
from support.graphs import model_of, waves
from support.hapt import hapt_model, hapt_split
from support.qemu import on_qemu

both_compilers = pytest.mark.parametrize("cc", [None, GCC])


def layer_costs(widths, run):
    """Instructions and flash of int8 layers: a model's with them, less a model's that only picks its outputs."""
    samples = waves(widths[0], 40)
    layers = [dense(a, b, relu=b != widths[-1]) for a, b in zip(widths, widths[1:], strict=False)]  # noqa: RUF007
    costs = []
    for stages in (layers, [Pick(np.arange(widths[-1], dtype=np.int16))]):
        model = model_of(samples, Rows(), [standardize(samples), *stages], bits=8)
        costs.append(run(model, model.encoding.counts(samples[:3])))
    return np.subtract(*costs)
