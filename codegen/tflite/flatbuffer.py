"""The last changes to the converter's output."""

import importlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from hartool.arrays import Array


def finish(content: bytes, integer_weights: Sequence[Array]) -> bytes:
    """Store `integer_weights` as integers, and drop the tensors' names, which differ from run to run."""
    tools = importlib.import_module("tensorflow.lite.tools.flatbuffer_utils")
    model = tools.convert_bytearray_to_object(content)
    graph, signature = model.subgraphs[0], model.signatureDefs[0]
    wanted = {weights.astype("<f4").tobytes(): weights for weights in integer_weights}
    for index, tensor in enumerate(list(graph.tensors)):
        tensor.name = None
        data = model.buffers[tensor.buffer].data
        if data is not None and (weights := wanted.get(bytes(data))) is not None:
            _store_as_integers(tools.schema_fb, model, index, weights)
    for entry in signature.inputs:
        graph.tensors[entry.tensorIndex].name = entry.name
    for entry in signature.outputs:
        graph.tensors[entry.tensorIndex].name = b"next_state" if entry.name == b"state" else entry.name
    used = {tensor.buffer for tensor in graph.tensors} | {entry.buffer for entry in model.metadata}
    for index in set(range(len(model.buffers))) - used:
        model.buffers[index].data = None
    return bytes(tools.convert_object_to_bytearray(model))


def _store_as_integers(schema: Any, model: Any, index: int, weights: Array) -> None:
    """Make tensor `index` the output of a DEQUANTIZE of `weights`."""
    graph = model.subgraphs[0]
    buffer = schema.BufferT()
    buffer.data = np.frombuffer(weights.astype(weights.dtype.newbyteorder("<")).tobytes(), np.uint8)
    model.buffers.append(buffer)
    stored = schema.TensorT()
    stored.shape, stored.buffer = graph.tensors[index].shape, len(model.buffers) - 1
    stored.type = schema.TensorType.INT8 if weights.dtype == np.int8 else schema.TensorType.INT16
    stored.quantization = schema.QuantizationParametersT()
    stored.quantization.scale, stored.quantization.zeroPoint = [1.0], [0]
    graph.tensors.append(stored)
    graph.tensors[index].buffer = 0
    code = schema.OperatorCodeT()
    code.builtinCode = code.deprecatedBuiltinCode = schema.BuiltinOperator.DEQUANTIZE
    code.version = 2 if weights.dtype == np.int8 else 3
    known = [(each.builtinCode, each.version) for each in model.operatorCodes]
    if (code.builtinCode, code.version) not in known:
        model.operatorCodes.append(code)
        known.append((code.builtinCode, code.version))
    operator = schema.OperatorT()
    operator.opcodeIndex = known.index((code.builtinCode, code.version))
    operator.inputs, operator.outputs = [len(graph.tensors) - 1], [index]
    graph.operators.insert(0, operator)
