"""Quantizing a model again."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from hartool.host.api.read import Data, data_for
from hartool.model import Model
from hartool.quantize.quantizer import check_bits, quantize_graph
from hartool.train.data.options import DataOptions


def quantize_model(
    model: Model, data: Data, bits: int | None = None, *, reading: DataOptions | None = None
) -> Model:
    """`model` quantized afresh, calibrated on `data`. Its test figures no longer hold, so it has none."""
    check_bits(bits)
    recordings = [recording.samples for recording in data_for(model, data, reading).recordings]
    with threadpool_limits(1):  # as in training, so that the result does not depend on the number of cores
        fixed, quantization = quantize_graph(model.reference, model.encoding, recordings, bits)
    return replace(model, fixed=fixed, quantization=quantization, test=None)
