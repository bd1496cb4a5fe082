"""Quantizing a model again."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from hartool.host.api.keywords import QuantizeKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.model import Model
from hartool.quantize.losses import warn_of_loss
from hartool.quantize.quantizer import check_bits, quantize_graph


@takes(QuantizeKeywords)
def quantize_model(model: Model, data: Data, options: QuantizeKeywords) -> Model:
    """`model` quantized afresh, calibrated on `data`. Its test figures no longer hold, so it has none."""
    check_bits(options.bits)
    recordings = [recording.samples for recording in data_for(model, data, options.data_options).recordings]
    with threadpool_limits(1):  # as in training, so that the result does not depend on the number of cores
        fixed, quantization = quantize_graph(model.reference, model.encoding, recordings, options.bits)
    model = replace(model, fixed=fixed, quantization=quantization, test=None)
    warn_of_loss(model)
    return model
