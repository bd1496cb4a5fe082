"""TFLite's operators. Integer weights are read as the numbers that they stand for."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from hartool.arrays import Array, Floats
from hartool.errors import InputError
from hartool.limits import MAX_WINDOW
from hartool.ops.recurrent import LSTM
from hartool.system.tensorflow import silenced
from hartool.train.importing.networks import Network, cells, layers
from hartool.train.importing.networks.sliding import Sliding, convolved, max_pooled, mean_pooled
from hartool.train.importing.networks.tracing import (
    Tensor,
    Traced,
    Unconvertible,
    affine,
    check_size,
    constant,
    cut,
    joined,
    moved,
    padded,
    parted,
    reshaped,
    transposed,
    whole,
)
from hartool.train.importing.networks.walking import LayerCall, Rule, Values, bounded, of_constants, walk

_DTYPES = {0: "<f4", 1: "<f2", 2: "<i4", 3: "u1", 4: "<i8", 6: "?", 7: "<i2", 9: "i1", 10: "<f8"}
_TANH = 4
_FUSED: dict[int, Callable[[Tensor], Tensor]] = {
    0: lambda x: x,
    1: layers.rectified,
    2: partial(layers.clipped, low=-1.0, high=1.0),
    3: partial(layers.rectified, ceiling=6.0),
    _TANH: partial(layers.curved, name="tanh"),
}


def tflite_network(content: bytes, schema: Any, interpreter: Callable[..., Any]) -> Network:
    model = schema.ModelT.InitFromPackedBuf(content, 0)
    main, names = (
        model.subgraphs[0],
        {code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()},
    )
    if len(main.inputs) != 1 or len(main.outputs) != 1:
        raise InputError(
            "The network has several inputs or outputs.",
            "Give it one of each. A file that hartool exported needs no converting.",
        )
    kinds = [
        (each.customCode or b"").decode()
        or names.get(max(each.builtinCode, each.deprecatedBuiltinCode), "operator")
        for each in model.operatorCodes
    ]
    graphs = [(graph, _calls(graph, kinds), _constants(graph, model, content)) for graph in model.subgraphs]

    def run_graph(number: int, inputs: Sequence[Tensor]) -> list[Tensor]:
        graph, calls, constants = graphs[number]
        values: Values = {**constants, **dict(zip(graph.inputs.tolist(), inputs, strict=True))}
        return walk(calls, _RULES | {"WHILE": partial(_while, run_graph)}, values, graph.outputs.tolist())

    def run(inputs: Floats) -> Floats:
        with silenced():
            runner, found = interpreter(model_content=content), []
            if shape != inputs.shape[1:]:
                runner.resize_tensor_input(main.inputs[0], inputs.shape[1:])
            runner.allocate_tensors()
        (given,), (taken,) = runner.get_input_details(), runner.get_output_details()
        if (step := given["quantization"][0]) and (limits := np.iinfo(given["dtype"])):
            inputs = np.clip(np.rint(inputs / step) + given["quantization"][1], limits.min, limits.max)
        for each in inputs:
            runner.reset_all_variables()
            runner.set_tensor(given["index"], each.astype(given["dtype"]))
            runner.invoke()
            found.append(runner.get_tensor(taken["index"]).ravel().astype(np.float64))
        return np.asarray((np.array(found) - taken["quantization"][1]) * (taken["quantization"][0] or 1))

    first = main.tensors[main.inputs[0]]
    shape = tuple(first.shape.tolist())
    sizes = shape if first.shapeSignature is None else first.shapeSignature.tolist()
    rounds = any(_steps(tensor) is not None for graph in model.subgraphs for tensor in graph.tensors)
    open_shape = tuple(
        1 if at == 0 and len(sizes) > 1 and size < 1 else max(size, 0) for at, size in enumerate(sizes)
    )
    return Network("TFLite", open_shape, lambda x: run_graph(0, [x])[0], run, "LiteRT", rounds)


def _steps(tensor: Any) -> Floats | None:
    steps = tensor.quantization and tensor.quantization.scale
    return (
        None
        if steps is None or not len(steps) or _DTYPES.get(tensor.type, "f")[-2] == "f"
        else np.asarray(steps, np.float64)
    )


def _constants(graph: Any, model: Any, content: bytes) -> Values:
    found: Values = {}
    for number, tensor in enumerate(graph.tensors):
        buffer, shape = model.buffers[tensor.buffer], () if tensor.shape is None else tuple(tensor.shape)
        data = (
            content[buffer.offset :][: buffer.size]
            if buffer.offset > 1
            else b""
            if buffer.data is None
            else bytes(buffer.data)
        )
        if tensor.isVariable or 0 in shape:
            found[number] = np.zeros(check_size(shape))
        elif data and tensor.type in _DTYPES and not tensor.sparsity:
            values = np.frombuffer(data, _DTYPES[tensor.type]).reshape(shape)
            if (steps := _steps(tensor)) is not None:
                along = [
                    -1 if axis == tensor.quantization.quantizedDimension or len(shape) == 1 else 1
                    for axis in range(len(shape))
                ]
                values = (values - tensor.quantization.zeroPoint.reshape(along)) * steps.reshape(along)
            found[number] = values.astype({"f": np.float64, "b": np.bool_}.get(values.dtype.kind, np.int64))
        elif data:
            raise InputError(
                "The network has sparse weights, or ones of under 8 bits.", "Convert it to float or int8."
            )
    return found


def _calls(graph: Any, kinds: Sequence[str]) -> list[LayerCall]:
    calls = []
    for operator in graph.operators or ():
        inputs, outputs = (
            [None if at < 0 else at for at in operator.inputs.tolist()],
            operator.outputs.tolist(),
        )
        tensor, kind = graph.tensors[outputs[0]], kinds[operator.opcodeIndex]
        name = (tensor.name or b"").decode(errors="replace").split(";")[0]
        settings = operator.builtinOptions
        # An integer that cannot be negative is a ReLU, which a converter may then leave unsaid.
        unsigned = _steps(tensor) is not None and tensor.quantization.zeroPoint[0] == {9: -128, 3: 0}.get(
            tensor.type
        )
        if unsigned and kind in ("CONV_2D", "DEPTHWISE_CONV_2D", "FULLY_CONNECTED", "ADD"):
            settings.fusedActivationFunction = settings.fusedActivationFunction or 1
        calls.append(LayerCall(kind, name, inputs, outputs, settings))
    return calls


def _fusing(rule: Callable[..., Tensor]) -> Rule:
    return lambda own, *inputs: _FUSED[getattr(own, "fusedActivationFunction", 0)](rule(own, *inputs))


def _sliding(own: Any, sizes: Sequence[int]) -> Sliding:
    dilations = getattr(own, "dilationHFactor", 1), getattr(own, "dilationWFactor", 1)
    return Sliding(sizes, (own.strideH, own.strideW), dilations, "valid" if own.padding else "same")


def _bias(bias: Tensor | None) -> Array | float:
    return 0.0 if bias is None else constant(bias, "biases")


def _convolution(own: Any, x: Tensor, weights: Tensor, bias: Tensor | None = None) -> Tensor:
    order = (1, 2, 0, 3) if hasattr(own, "depthMultiplier") else (1, 2, 3, 0)
    return convolved(
        x, constant(weights, "weights").transpose(order), _bias(bias), _sliding(own, weights.shape[1:3])
    )


def _fully_connected(own: Any, x: Tensor, weights: Tensor, bias: Tensor | None = None) -> Tensor:
    x = x if own.keepNumDims else reshaped(x, (-1, weights.shape[1]))
    return layers.linear(x, constant(weights, "weights").T, _bias(bias))


def _batch_matmul(own: Any, x: Tensor, y: Tensor) -> Tensor:
    weights = constant(y, "weights").reshape(y.shape[-2:])
    return layers.linear(
        moved(x, lambda each: each.swapaxes(-1, -2)) if own.adjX else x, weights.T if own.adjY else weights
    )


def _strided_slice(own: Any, x: Tensor, *bounds: Tensor) -> Tensor:
    index: list[Any] = []
    for at, (begin, end, stride) in enumerate(zip(*map(whole, bounds), strict=True)):
        masks = own.ellipsisMask, own.newAxisMask, own.shrinkAxisMask
        part = slice(
            None if own.beginMask >> at & 1 else begin, None if own.endMask >> at & 1 else end, stride
        )
        index.append(
            next((how for how, mask in zip((..., None, begin), masks, strict=True) if mask >> at & 1), part)
        )
    return cut(x, lambda each: each[tuple(index)])


def _slice(own: Any, x: Tensor, begins: Tensor, sizes: Tensor) -> Tensor:
    index = [
        slice(at, None if size < 0 else at + size)
        for at, size in zip(whole(begins), whole(sizes), strict=True)
    ]
    return cut(x, lambda each: each[tuple(index)])


def _split(x: Tensor, axis: Tensor, sizes: Sequence[int]) -> list[Tensor]:
    (along,) = whole(axis)
    return parted(x, along, [x.shape[along] - sum(sizes) - 1 if size < 0 else size for size in sizes])


def _space_to_batch(own: Any, x: Tensor, blocks: Tensor, widths: Tensor) -> Tensor:
    sizes, rank = whole(blocks), blocks.size
    x = padded(x, [(0, 0), *constant(widths).tolist(), *[(0, 0)] * (x.ndim - rank - 1)])
    outer, rest = (
        [length // size for length, size in zip(x.shape[1:], sizes, strict=False)],
        x.shape[rank + 1 :],
    )
    x = reshaped(x, (x.shape[0], *np.column_stack([outer, sizes]).ravel(), *rest))
    x = transposed(x, [*range(2, 2 * rank + 1, 2), 0, *range(1, 2 * rank, 2), *range(2 * rank + 1, x.ndim)])
    return reshaped(x, (-1, *outer, *rest))


def _batch_to_space(own: Any, x: Tensor, blocks: Tensor, crops: Tensor) -> Tensor:
    sizes, rank, shape = whole(blocks), blocks.size, x.shape
    x = reshaped(x, (*sizes, -1, *shape[1:]))
    x = transposed(
        x, [rank, *(axis for at in range(rank) for axis in (rank + 1 + at, at)), *range(2 * rank + 1, x.ndim)]
    )
    x = reshaped(x, (-1, *np.multiply(shape[1 : rank + 1], sizes), *shape[rank + 1 :]))
    return cut(
        x,
        lambda each: each[:, *(slice(before, -after or None) for before, after in constant(crops).tolist())],
    )


def _lstm(own: Any, x: Tensor, *given: Tensor | None) -> Tensor:
    """After the input come four matrices for the sample, four for the last output, three peepholes and four biases."""
    if own.fusedActivationFunction != _TANH or any(
        each is not None for each in (*given[8:11], *given[15:17], *given[19:])
    ):
        raise Unconvertible("it is no plain LSTM with tanh")
    of_sample, of_last, bias = (
        np.concatenate([constant(each, "weights") for each in given[at : at + 4]]) for at in (0, 4, 11)
    )
    outputs = layers.recurrent(
        reshaped(x, (-1, x.shape[-1])), LSTM, [cells.as_layer(*cells.gates(of_last, of_sample, bias, 4))]
    )
    return reshaped(outputs, (*x.shape[:-1], -1))


def _while(
    run_graph: Callable[[int, Sequence[Tensor]], list[Tensor]], own: Any, *variables: Tensor
) -> list[Tensor | None]:
    def loop(samples: Array, start: Sequence[Tensor], most: int | None) -> Sequence[Tensor]:
        values: list[Tensor] = [samples if isinstance(each, Traced) else each for each in start]
        for _ in range(most or MAX_WINDOW):
            if not constant(run_graph(own.condSubgraphIndex, values)[0]).all():
                break
            values = run_graph(own.bodySubgraphIndex, values)
        return values

    return cells.through_loop(loop, variables)


def _updated(own: Any, whole_array: Tensor, part: Tensor, starts: Tensor) -> Tensor:
    found = constant(whole_array).copy()
    found[tuple(slice(at, at + size) for at, size in zip(whole(starts), part.shape, strict=True))] = constant(
        part
    )
    return found


def _reducing(how: str) -> Rule:
    return lambda own, x, axes: layers.reduced(x, how, whole(axes), own.keepDims)


def _pooling(pool: Callable[[Tensor, Sliding], Tensor]) -> Rule:
    return _fusing(lambda own, x: pool(x, _sliding(own, (own.filterHeight, own.filterWidth))))


_RULES: dict[str, Rule] = {
    **dict.fromkeys(["QUANTIZE", "DEQUANTIZE", "CAST"], lambda own, x: x),
    "CONV_2D": _fusing(_convolution),
    "DEPTHWISE_CONV_2D": _fusing(_convolution),
    "FULLY_CONNECTED": _fusing(_fully_connected),
    "BATCH_MATMUL": _batch_matmul,
    "MAX_POOL_2D": _pooling(max_pooled),
    "AVERAGE_POOL_2D": _pooling(mean_pooled),
    "MEAN": _reducing("mean"),
    "SUM": _reducing("sum"),
    "REDUCE_MAX": _reducing("max"),
    "REDUCE_PROD": _reducing("prod"),
    "UNIDIRECTIONAL_SEQUENCE_LSTM": _lstm,
    "ADD": _fusing(lambda own, x, y: layers.added(x, y)),
    "SUB": _fusing(lambda own, x, y: layers.subtracted(x, y)),
    "MUL": _fusing(lambda own, x, y: layers.multiplied(x, y)),
    "DIV": _fusing(lambda own, x, y: layers.divided(x, y)),
    "NEG": lambda own, x: affine(x, -1),
    "MAXIMUM": bounded(np.maximum, "low"),
    "MINIMUM": bounded(np.minimum, "high"),
    "RELU": lambda own, x: layers.rectified(x),
    "RELU6": lambda own, x: layers.rectified(x, ceiling=6.0),
    "LEAKY_RELU": lambda own, x: layers.rectified(x, own.alpha),
    "TANH": lambda own, x: layers.curved(x, "tanh"),
    "LOGISTIC": lambda own, x: layers.curved(x, "sigmoid"),
    "SOFTMAX": lambda own, x: layers.softmax(affine(x, own.beta)),
    "LOG_SOFTMAX": lambda own, x: layers.softmax(x, ending="log_softmax"),
    "RESHAPE": lambda own, x, shape=None: reshaped(x, own.newShape if shape is None else whole(shape)),
    "EXPAND_DIMS": lambda own, x, axis: moved(x, partial(np.expand_dims, axis=whole(axis))),
    "SQUEEZE": lambda own, x: moved(
        x, partial(np.squeeze, axis=tuple(() if own.squeezeDims is None else own.squeezeDims) or None)
    ),
    "TRANSPOSE": lambda own, x, order: transposed(x, whole(order)),
    "PAD": lambda own, x, widths: padded(x, constant(widths).tolist()),
    "PADV2": lambda own, x, widths, value: padded(x, constant(widths).tolist(), constant(value).item()),
    "STRIDED_SLICE": _strided_slice,
    "SLICE": _slice,
    "GATHER": lambda own, x, at: cut(x, partial(np.take, indices=constant(at), axis=own.axis)),
    "SPLIT": lambda own, axis, x: _split(x, axis, [x.shape[whole(axis)[0]] // own.numSplits] * own.numSplits),
    "SPLIT_V": lambda own, x, sizes, axis: _split(x, axis, whole(sizes)),
    "UNPACK": lambda own, x: [
        moved(x, partial(np.take, indices=at, axis=own.axis)) for at in range(x.shape[own.axis])
    ],
    "CONCATENATION": _fusing(lambda own, *parts: joined(parts, partial(np.concatenate, axis=own.axis))),
    "PACK": lambda own, *parts: joined(parts, partial(np.stack, axis=own.axis)),
    "SPACE_TO_BATCH_ND": _space_to_batch,
    "BATCH_TO_SPACE_ND": _batch_to_space,
    "SHAPE": lambda own, x: np.array(x.shape),
    "FILL": lambda own, shape, value: np.full(check_size(whole(shape)), constant(value)),
    "DYNAMIC_UPDATE_SLICE": _updated,
    "LESS": of_constants(np.less),
    "LOGICAL_AND": of_constants(np.logical_and),
    "FLOOR_MOD": of_constants(np.mod),
    "FLOOR_DIV": of_constants(np.floor_divide),
}
