"""ONNX's operators, from its set 7 on. Integer weights are read as the numbers that they stand for."""

from collections import ChainMap, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from hartool.arrays import Array, Floats
from hartool.errors import InputError
from hartool.limits import MAX_WINDOW
from hartool.ops.recurrent import LSTM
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

Attributes = dict[str, Any]
_FLOATS, _BOOL = (1, 10, 11, 16), 9


def onnx_network(model: Any, onnx: Any, session: Callable[[bytes], Any]) -> Network:
    known = {each.name for each in model.graph.initializer}
    inputs = [each for each in model.graph.input if each.name not in known]
    if len(inputs) != 1 or len(model.graph.output) != 1:
        raise InputError("The network has several inputs or outputs.", "Give it one of each.")
    graph, sizes = (
        _Graph(model.graph, onnx),
        [each.dim_value for each in inputs[0].type.tensor_type.shape.dim],
    )

    def run(samples: Floats) -> Floats:
        runner, dtype = (
            session(model.SerializeToString()),
            onnx.helper.tensor_dtype_to_np_dtype(inputs[0].type.tensor_type.elem_type),
        )
        return np.array(
            [runner.run(None, {inputs[0].name: each.astype(dtype)})[0].ravel() for each in samples],
            np.float64,
        )

    rounds = any(node.op_type == "QuantizeLinear" for node in model.graph.node)
    shape = (sizes[0] or 1, *sizes[1:]) if len(sizes) > 1 else tuple(sizes)
    return Network("ONNX", shape, lambda x: graph.run({inputs[0].name: x})[0], run, "ONNX Runtime", rounds)


class _Graph:
    def __init__(self, graph: Any, onnx: Any) -> None:
        def array(tensor: Any) -> Array:
            """Only bytes keep their type, which tells the range of what they quantize."""
            check_size(tensor.dims)
            values = onnx.numpy_helper.to_array(tensor)
            return np.asarray(
                values
                if values.itemsize == 1
                else values.astype(np.int64 if values.dtype.kind in "iu" else np.float64)
            )

        def attribute(given: Any) -> Any:
            value = onnx.helper.get_attribute_value(given)
            if isinstance(value, onnx.GraphProto):
                return _Graph(value, onnx)
            return (
                array(value)
                if isinstance(value, onnx.TensorProto)
                else value.decode()
                if isinstance(value, bytes)
                else value
            )

        self.inputs, self.outputs = ([each.name for each in names] for names in (graph.input, graph.output))
        self._constants: Values = {each.name: array(each) for each in graph.initializer}
        self._calls, takers = [], defaultdict[str, set[str]](set, {name: {""} for name in self.outputs})
        for node in graph.node:
            for name in node.input:
                takers[name].add(node.op_type)
        for node in graph.node:
            own: Attributes = {each.name: attribute(each) for each in node.attribute}
            own["outputs"] = len(node.output)
            own["takers"] = {kind for name in node.output for kind in takers[name]}
            kind = node.op_type if node.domain in ("", "ai.onnx") else f"{node.domain}.{node.op_type}"
            call = LayerCall(kind, node.name, [name or None for name in node.input], list(node.output), own)
            # What the body of a loop takes from around it become further inputs.
            self._calls.append(
                replace(call, inputs=[*call.inputs, *own["body"].captured]) if "body" in own else call
            )
        made = {
            *self.inputs,
            *self._constants,
            *(name for call in self._calls for name in call.outputs),
            None,
        }
        self.captured = list(
            dict.fromkeys(name for call in self._calls for name in call.inputs if name not in made)
        )

    def run(self, given: Values) -> list[Tensor]:
        return walk(self._calls, _RULES, ChainMap(given, self._constants), self.outputs)


def _sliding(own: Attributes, x: Tensor, sizes: Sequence[int]) -> Sliding:
    ones, padding = [1] * len(sizes), np.reshape(own.get("pads", [0, 0] * len(sizes)), (2, -1)).T
    automatic = {"SAME_UPPER": "same", "SAME_LOWER": "same-lower", "VALID": "valid"}.get(
        own.get("auto_pad", "")
    )
    sliding = Sliding(
        sizes, own.get("strides", ones), own.get("dilations", ones), automatic or padding.tolist()
    )
    if own.get("ceil_mode") and not automatic:
        lengths = np.add(x.shape[1:-1], padding.sum(axis=1))
        more = (sliding.spans - lengths) % sliding.strides
        # A last pool must start before the padding does.
        padding[:, 1] += more * (lengths + more - sliding.spans < lengths - padding[:, 1])
        return replace(sliding, padding=padding.tolist())
    return sliding


def _channels_last(rule: Callable[..., Tensor]) -> Rule:
    def turned(own: Attributes, x: Tensor, *others: Tensor) -> Tensor:
        return moved(
            rule(own, moved(x, lambda each: np.moveaxis(each, 1, -1)), *others),
            lambda each: np.moveaxis(each, -1, 1),
        )

    return turned


def _convolution(own: Attributes, x: Tensor, weights: Tensor, bias: Tensor | None = None) -> Tensor:
    kernel = np.moveaxis(constant(weights, "weights"), (0, 1), (-1, -2))
    return convolved(
        x, kernel, 0.0 if bias is None else constant(bias, "biases"), _sliding(own, x, kernel.shape[:-2])
    )


def _average_pool(own: Attributes, x: Tensor) -> Tensor:
    if own.get("count_include_pad") and any(own.get("pads", ())):
        x, own = (
            padded(x, [(0, 0), *np.reshape(own["pads"], (2, -1)).T.tolist(), (0, 0)]),
            own | {"pads": [0] * len(own["pads"])},
        )
    return mean_pooled(x, _sliding(own, x, own["kernel_shape"]))


def _gemm(own: Attributes, x: Tensor, y: Tensor, bias: Tensor | None = None) -> Tensor:
    weights = constant(y, "weights") * own.get("alpha", 1.0)
    product = layers.linear(
        transposed(x, None) if own.get("transA") else x, weights.T if own.get("transB") else weights
    )
    return product if bias is None else layers.added(product, affine(bias, own.get("beta", 1.0)))


def _matmul(own: Attributes, x: Tensor, y: Tensor) -> Tensor:
    if isinstance(y, Traced):
        swap = partial(np.swapaxes, axis1=-1, axis2=-2)
        return moved(layers.linear(moved(y, swap), constant(x, "weights").reshape(x.shape[-2:]).T), swap)
    return layers.linear(x, y.reshape(y.shape[-2:]))


def _given(own: Attributes, name: str, tensor: Tensor | None) -> list[int] | None:
    """Later sets of operators take as an input what earlier ones had as an attribute."""
    return own.get(name) if tensor is None else whole(tensor)


def _reducing(how: str) -> Rule:
    return lambda own, x, axes=None: layers.reduced(
        x, how, _given(own, "axes", axes) or None, own.get("keepdims", 1)
    )


def _reshape(own: Attributes, x: Tensor, shape: Tensor) -> Tensor:
    return reshaped(
        x, [size or (0 if own.get("allowzero") else x.shape[at]) for at, size in enumerate(whole(shape))]
    )


def _slice(own: Attributes, x: Tensor, *given: Tensor | None) -> Tensor:
    starts, ends, axes, steps = (
        _given(own, name, each) or []
        for name, each in zip(("starts", "ends", "axes", "steps"), [*given, *[None] * 4], strict=False)
    )
    index = [slice(None)] * x.ndim
    for at, (start, end) in enumerate(zip(starts, ends, strict=True)):
        index[axes[at] if axes else at] = slice(start, end, steps[at] if steps else 1)
    return cut(x, lambda each: each[tuple(index)])


def _concat(own: Attributes, *parts: Tensor) -> Tensor:
    """PyTorch stacks the last states of all recurrent layers, for the top one to be picked. The others become NaN."""
    chains = {part.chain for part in parts if isinstance(part, Traced)}
    if own["takers"] == {"Gather"} and len(chains) > 1 and isinstance(parts[-1], Traced):
        parts = (*(np.full(part.shape, np.nan) for part in parts[:-1]), parts[-1])
    return joined(parts, partial(np.concatenate, axis=own["axis"]))


def _gather(own: Attributes, x: Tensor, at: Tensor) -> Tensor:
    found = cut(x, partial(np.take, indices=constant(at), axis=own.get("axis", 0)))
    if isinstance(found, Traced) and np.isnan(found.offset).any():
        raise Unconvertible("it picks another than the last of several branches")
    return found


def _split(own: Attributes, x: Tensor, sizes: Tensor | None = None) -> list[Tensor]:
    axis, given = own.get("axis", 0), _given(own, "split", sizes)
    return parted(x, axis, given or [-(-x.shape[axis] // own["outputs"])] * own["outputs"])


def _pad(
    own: Attributes,
    x: Tensor,
    pads: Tensor | None = None,
    value: Tensor | None = None,
    axes: Tensor | None = None,
) -> Tensor:
    widths = np.zeros((x.ndim, 2), np.int64)
    widths[slice(None) if axes is None else whole(axes)] = np.reshape(
        _given(own, "pads", pads) or [], (2, -1)
    ).T
    if own.get("mode", "constant") != "constant":
        raise Unconvertible(f"it pads by the mode {own['mode']}")
    return padded(
        x,
        widths.tolist(),
        own.get("value", 0.0) if value is None or not value.size else constant(value).item(),
    )


def _clip(own: Attributes, x: Tensor, low: Tensor | None = None, high: Tensor | None = None) -> Tensor:
    bounds = (
        own.get(name, none) if each is None else constant(each).item()
        for name, each, none in (("min", low, -np.inf), ("max", high, np.inf))
    )
    return layers.clipped(x, *bounds)


def _cast(own: Attributes, x: Tensor) -> Tensor:
    if isinstance(x, Traced) and own["to"] in _FLOATS:
        return x
    return constant(x, "inputs").astype(
        np.float64 if own["to"] in _FLOATS else np.bool_ if own["to"] == _BOOL else np.int64
    )


def _quantizing(
    own: Attributes, x: Tensor, step: Tensor, zero: Tensor | None = None, *, back: bool
) -> Tensor:
    """A signal stays as it is, but one whose integers cannot be negative has passed a ReLU that is left unsaid."""
    zeros = np.zeros((), np.uint8) if zero is None else constant(zero)
    if isinstance(x, Traced):
        unsigned = zeros.itemsize == 1 and np.all(zeros == np.iinfo(zeros.dtype).min)
        last = x.chain.layers[-1].name
        return (
            layers.rectified(x)
            if unsigned
            and not back
            and not x.chain.ending
            and last in ("dense", "patchwise", "depthwise", "residual")
            else x
        )
    along = [
        -1 if axis == (own.get("axis", 1) % x.ndim if x.ndim > 1 else 0) else 1 for axis in range(x.ndim)
    ]
    steps, levels = constant(step).reshape(along), zeros.astype(np.float64).reshape(along)
    if back:
        return np.asarray((x - levels) * steps)
    return np.asarray(
        np.clip(np.rint(x / steps) + levels, np.iinfo(zeros.dtype).min, np.iinfo(zeros.dtype).max)
    )


def _recurrent(count: int, own: Attributes, x: Tensor, *given: Tensor | None) -> list[Tensor]:
    of_sample, of_last, bias, _, *states = [*given, None, None]
    usual = [b"sigmoid", b"tanh", b"tanh"][: count - 1]
    if own.get("direction", "forward") != "forward":
        raise Unconvertible(f"it is {own['direction']}")
    if (
        [name.lower() for name in own.get("activations", usual)] != usual
        or own.get("clip")
        or own.get("input_forget")
    ):
        raise Unconvertible("its gates are not plain sigmoids and tanh")
    if any(constant(each, "first states").any() for each in states if each is not None):
        raise Unconvertible("it does not start each window from 0")
    weights = constant(of_last, "weights")[0], constant(of_sample, "weights")[0]
    early, late = np.zeros((2, len(weights[0]))) if bias is None else constant(bias, "biases").reshape(2, -1)
    if count == 4:
        entry, output, forget, candidate = cells.gates(*weights, early + late, 4)
        cell, dense = LSTM, [cells.as_layer(entry, forget, candidate, output)]
    else:
        apart = (np.arange(len(late)) >= len(late) * 2 // 3) & bool(own.get("linear_before_reset"))
        update, reset, candidate = cells.gates(*weights, early + late * ~apart, 3)
        cell, dense = cells.gru_layers(update, reset, candidate, late[apart] if apart.any() else None)
    if x.shape[0 if own.get("layout") else 1] != 1:
        raise Unconvertible("it takes several sequences of one window")
    outputs = layers.recurrent(reshaped(x, (-1, x.shape[-1])), cell, dense)
    steps, units = outputs.shape
    every = (1, steps, 1, units) if own.get("layout") else (steps, 1, 1, units)
    return [reshaped(outputs, every), reshaped(cells.last_of(outputs), (1, 1, units))]


def _loop(
    own: Attributes, passes: Tensor | None, going: Tensor | None, *variables: Tensor
) -> list[Tensor | None]:
    body = own["body"]
    carried = len(body.inputs) - 2

    def loop(samples: Array, start: Sequence[Tensor], most: int | None) -> Sequence[Tensor]:
        values, scanned = [samples if isinstance(each, Traced) else each for each in start], []
        goes_on: Tensor = np.array(True) if going is None else going
        for number in range(min(most or MAX_WINDOW, MAX_WINDOW if passes is None else whole(passes)[0])):
            if not constant(goes_on).all():
                break
            given = [np.array(number), goes_on, *values]
            goes_on, *outputs = body.run(dict(zip([*body.inputs, *body.captured], given, strict=True)))
            values[:carried] = outputs[:carried]
            scanned.append(outputs[carried:])
        return [*values[:carried], *(np.stack(each) for each in zip(*scanned, strict=True))]

    return cells.through_loop(loop, variables)


def _constant(own: Attributes) -> Tensor:
    return np.asarray(next(value for name, value in own.items() if name.startswith("value")))


def _batch_normalization(own: Attributes, x: Tensor, *given: Tensor) -> Tensor:
    gain, offset, mean, variance = (constant(each, "weights") for each in given)
    return layers.normalised(x, [1], mean, variance + own.get("epsilon", 1e-5), gain, offset)


def _expand(own: Attributes, x: Tensor, shape: Tensor) -> Tensor:
    return moved(
        x, partial(np.broadcast_to, shape=check_size(np.broadcast_shapes(x.shape, tuple(whole(shape)))))
    )


def _tile(own: Attributes, x: Tensor, times: Tensor) -> Tensor:
    check_size(np.multiply(x.shape, whole(times)).tolist())
    return moved(x, partial(np.tile, reps=whole(times)))


_RULES: dict[str, Rule] = {
    **dict.fromkeys(["Identity", "Dropout"], lambda own, x, *settings: x),
    "Conv": _channels_last(_convolution),
    "MaxPool": _channels_last(lambda own, x: max_pooled(x, _sliding(own, x, own["kernel_shape"]))),
    "AveragePool": _channels_last(_average_pool),
    "GlobalAveragePool": lambda own, x: layers.reduced(x, "mean", range(2, x.ndim), True),
    "GlobalMaxPool": lambda own, x: layers.reduced(x, "max", range(2, x.ndim), True),
    **{f"Reduce{how.capitalize()}": _reducing(how) for how in ("mean", "sum", "max", "prod")},
    "Gemm": _gemm,
    "MatMul": _matmul,
    "BatchNormalization": _batch_normalization,
    "LSTM": partial(_recurrent, 4),
    "GRU": partial(_recurrent, 3),
    "Loop": _loop,
    "Add": lambda own, x, y: layers.added(x, y),
    "Sum": lambda own, *parts: reduce(layers.added, parts),
    "Sub": lambda own, x, y: layers.subtracted(x, y),
    "Mul": lambda own, x, y: layers.multiplied(x, y),
    "Div": lambda own, x, y: layers.divided(x, y),
    "Neg": lambda own, x: layers.multiplied(x, np.array(-1)),
    "Max": bounded(np.maximum, "low"),
    "Min": bounded(np.minimum, "high"),
    "Clip": _clip,
    "Relu": lambda own, x: layers.rectified(x),
    "LeakyRelu": lambda own, x: layers.rectified(x, own.get("alpha", 0.01)),
    "Tanh": lambda own, x: layers.curved(x, "tanh"),
    "Sigmoid": lambda own, x: layers.curved(x, "sigmoid"),
    "Softmax": lambda own, x: layers.softmax(x, own.get("axis", -1)),
    "LogSoftmax": lambda own, x: layers.softmax(x, own.get("axis", -1), "log_softmax"),
    "QuantizeLinear": partial(_quantizing, back=False),
    "DequantizeLinear": partial(_quantizing, back=True),
    "Cast": _cast,
    "CastLike": lambda own, x, like: x,
    "Reshape": _reshape,
    "Flatten": lambda own, x: reshaped(x, (int(np.prod(x.shape[: own.get("axis", 1)])), -1)),
    "Squeeze": lambda own, x, axes=None: moved(
        x, partial(np.squeeze, axis=tuple(_given(own, "axes", axes) or ()) or None)
    ),
    "Unsqueeze": lambda own, x, axes=None: moved(
        x, partial(np.expand_dims, axis=tuple(_given(own, "axes", axes) or ()))
    ),
    "Transpose": lambda own, x: transposed(x, own.get("perm")),
    "Pad": _pad,
    "Slice": _slice,
    "Gather": _gather,
    "Split": _split,
    "Concat": _concat,
    "Expand": _expand,
    "Tile": _tile,
    "Shape": lambda own, x: np.array(x.shape)[own.get("start", 0) : own.get("end")],
    "Constant": _constant,
    "ConstantOfShape": lambda own, shape: np.full(
        check_size(whole(shape)), own.get("value", np.zeros(1)).ravel()[0]
    ),
    "Sqrt": of_constants(np.sqrt),
    "Reciprocal": of_constants(lambda values: 1 / values),
    "Mod": of_constants(np.mod),
    "Less": of_constants(np.less),
    "Equal": of_constants(np.equal),
    "And": of_constants(np.logical_and),
    "Where": of_constants(np.where),
}
