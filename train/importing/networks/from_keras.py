"""Keras's layers, of its versions 2 and 3."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.ops.recurrent import LSTM
from hartool.system.temporary import temporary_folder
from hartool.system.tensorflow import import_keras, silenced
from hartool.train.importing.networks import Network, cells, layers
from hartool.train.importing.networks.keras_file import MODELS, KerasLayer
from hartool.train.importing.networks.sliding import Sliding, convolved, max_pooled, mean_pooled
from hartool.train.importing.networks.tracing import (
    Tensor,
    Unconvertible,
    affine,
    cut,
    moved,
    padded,
    reshaped,
    transposed,
)
from hartool.train.importing.networks.walking import LayerCall, Rule, check_known, walk

_ACTIVATIONS: dict[str, Callable[[Tensor], Tensor]] = {
    "linear": lambda x: x,
    "relu": layers.rectified,
    "relu6": partial(layers.rectified, ceiling=6.0),
    "leaky_relu": partial(layers.rectified, slope=0.2),
    "tanh": partial(layers.curved, name="tanh"),
    "sigmoid": partial(layers.curved, name="sigmoid"),
    "softmax": layers.softmax,
    "log_softmax": partial(layers.softmax, ending="log_softmax"),
}
_HARMLESS = {
    "DTypePolicy",
    "FloatDTypePolicy",
    "Policy",
    "__keras_tensor__",
    "__tuple__",
    "__numpy__",
    "TensorShape",
}


def keras_network(model: KerasLayer, content: bytes) -> Network:
    check_known([layer.kind for layer in _all(model)], _RULES)
    shapes = [each.settings.get(key) for each in _all(model) for key in ("batch_shape", "batch_input_shape")]
    shapes += [
        (model.entry.get("build_config") or {}).get("input_shape"),
        model.settings.get("build_input_shape"),
    ]
    if not (shape := next(filter(None, shapes), None)):
        raise InputError(
            "The network does not say what its input is.", "Start it with keras.Input, and save it again."
        )

    def run(inputs: Floats) -> Floats:
        keras = import_keras("Checking a Keras network")
        _check_harmless(model.entry | {"compile_config": None}, keras)
        with silenced(), temporary_folder() as folder:
            # Keras goes by the suffix, and must get the very bytes that were checked.
            (path := folder / f"network.{'keras' if content.startswith(b'PK') else 'h5'}").write_bytes(
                content
            )
            loaded = keras.saving.load_model(path, compile=False, safe_mode=True)
            return np.asarray(loaded(inputs[:, 0].astype(np.float32), training=False)).reshape(
                len(inputs), -1
            )

    return Network("Keras", (1, *(size or 0 for size in shape[1:])), partial(_model, model), run, "Keras")


def _all(layer: KerasLayer) -> Iterator[KerasLayer]:
    yield layer
    for inner in layer.layers:
        yield from _all(inner)


def _check_harmless(entry: object, keras: Any) -> None:
    """Keras imports and calls what a file names, also as an initialiser. So it only gets files that name its own."""
    if isinstance(entry, dict) and "class_name" in entry:
        name, module = str(entry["class_name"]), str(entry.get("module") or "keras")
        parts = keras.initializers, keras.regularizers, keras.constraints
        known = (
            name in _RULES
            or name in _HARMLESS
            or any(isinstance(getattr(each, name, None), type) for each in parts)
        )
        function = name == "function" and entry.get("config") in tuple(_ACTIVATIONS)
        if not (function or (known and module.split(".")[0] == "keras")):
            raise InputError(f"It names {name[:40]}, which is not Keras's own.", "Save it without that.")
    for inner in entry.values() if isinstance(entry, dict) else entry if isinstance(entry, list) else ():
        _check_harmless(inner, keras)


def _model(model: KerasLayer, x: Tensor) -> Tensor:
    calls, ends = [], [[0], [len(model.layers)]]
    if model.kind != "Sequential":
        ends = [_names(model.settings[key]) for key in ("input_layers", "output_layers")]
        if len(ends[0]) != 1 or len(ends[1]) != 1:
            raise InputError("The network has several inputs or outputs.", "Give it one of each.")
    for at, layer in enumerate(model.layers):
        name = str(layer.entry.get("name") or layer.settings.get("name", ""))
        if model.kind == "Sequential":
            calls.append(LayerCall(layer.kind, name, [at], [at + 1], layer))
        elif len(nodes := layer.entry["inbound_nodes"]) > 1:
            raise InputError(
                f"The network uses the layer {name[:40]!r} more than once.", "Give each use a layer."
            )
        elif nodes:
            calls.append(LayerCall(layer.kind, name, _names(nodes[0]), [name], layer))
    return walk(calls, _RULES, {ends[0][0]: x}, ends[1])[0]


def _names(entry: object) -> list[Any]:
    """Of the layers whose outputs it lists. Each is a name, the number of a call, and that of an output."""
    if (
        isinstance(entry, list)
        and len(entry) >= 3
        and isinstance(entry[0], str)
        and isinstance(entry[1], int)
    ):
        return [(entry[0], entry[2]) if entry[2] else entry[0], *_names(entry[3:])]
    inner = entry.values() if isinstance(entry, dict) else entry if isinstance(entry, list) else ()
    return [name for each in inner for name in _names(each)]


def _activated(layer: KerasLayer, x: Tensor) -> Tensor:
    given = layer.settings.get("activation") or "linear"
    if isinstance(given, dict) and given.get("class_name") in ("LeakyReLU", "ReLU", "Softmax"):
        return _applied(KerasLayer(given["class_name"], given["config"], [], given), x)
    name = str(
        given.get("config") if isinstance(given, dict) and given.get("class_name") == "function" else given
    )
    if name not in _ACTIVATIONS:
        raise Unconvertible(
            f"it has the activation {given.get('class_name') if isinstance(given, dict) and name[0] == '{' else name}"
        )
    return _ACTIVATIONS[name](x)


def _applied(layer: KerasLayer, x: Tensor) -> Tensor:
    found = _RULES[layer.kind](layer, x)
    assert not isinstance(found, Sequence)
    return found


def _bias(layer: KerasLayer, at: int) -> Floats | float:
    return layer.weights[at] if layer.settings.get("use_bias", True) else 0.0


def _dense(layer: KerasLayer, x: Tensor) -> Tensor:
    if layer.weights[0].ndim != 2 or len(layer.weights) > 2:
        raise Unconvertible("Keras has quantized it")
    return _activated(layer, layers.linear(x, layer.weights[0], _bias(layer, 1)))


def _channels_last(rule: Callable[[KerasLayer, Tensor], Tensor]) -> Rule:
    def turned(layer: KerasLayer, x: Tensor) -> Tensor:
        if layer.settings.get("data_format") != "channels_first":
            return rule(layer, x)
        return moved(
            rule(layer, moved(x, lambda each: np.moveaxis(each, 1, -1))),
            lambda each: np.moveaxis(each, -1, 1),
        )

    return turned


def _sliding(layer: KerasLayer, x: Tensor, size: str) -> Sliding:
    own = layer.settings
    values = own[size], own.get("strides") or own[size], own.get("dilation_rate", 1)
    sizes, strides, dilations = (np.broadcast_to(each, x.ndim - 2).tolist() for each in values)
    return Sliding(sizes, strides, dilations, own["padding"])


def _convolution(layer: KerasLayer, x: Tensor) -> Tensor:
    kernel, sliding = layer.weights[0], _sliding(layer, x, "kernel_size")
    if layer.kind.startswith(("Depthwise", "Separable")):
        kernel = kernel.reshape(*sliding.sizes, 1, -1)
    if not layer.kind.startswith("Separable"):
        return _activated(layer, convolved(x, kernel, _bias(layer, 1), sliding))
    pointwise = layer.weights[1].reshape(layer.weights[1].shape[-2:])
    return _activated(layer, layers.linear(convolved(x, kernel, 0.0, sliding), pointwise, _bias(layer, 2)))


def _pool(layer: KerasLayer, x: Tensor) -> Tensor:
    if layer.kind.startswith("Global"):
        how = "max" if "Max" in layer.kind else "mean"
        return layers.reduced(x, how, range(1, x.ndim - 1), layer.settings.get("keepdims", False))
    return (max_pooled if "Max" in layer.kind else mean_pooled)(x, _sliding(layer, x, "pool_size"))


def _edges(layer: KerasLayer, x: Tensor) -> Tensor:
    pads = layer.kind.startswith("Zero")
    widths = np.broadcast_to(layer.settings["padding" if pads else "cropping"], (x.ndim - 2, 2)).tolist()
    if pads:
        return padded(x, [(0, 0), *widths, (0, 0)])
    return cut(x, lambda each: each[:, *(slice(before, -after or None) for before, after in widths)])


def _batch_normalization(layer: KerasLayer, x: Tensor) -> Tensor:
    own, (*learned, mean, variance) = layer.settings, layer.weights
    gain = learned[0] if own.get("scale", True) else np.ones(1)
    offset = learned[-1] if own.get("center", True) else np.zeros(1)
    return layers.normalised(x, np.ravel(own["axis"]).tolist(), mean, variance + own["epsilon"], gain, offset)


def _normalization(layer: KerasLayer, x: Tensor) -> Tensor:
    own = layer.settings
    if own.get("invert"):
        raise Unconvertible("it is inverted")
    axes = [axis % x.ndim for axis in np.ravel(own["axis"] if own["axis"] is not None else []).astype(int)]
    given = layer.weights[:2] or [_numbers(own[key]) for key in ("mean", "variance")]
    mean, variance = (
        np.broadcast_to(each.squeeze(), [x.shape[at] for at in sorted(axes) if x.shape[at] > 1])
        for each in given
    )
    return layers.normalised(x, axes, mean, np.maximum(variance, 1e-14), np.ones(()), np.zeros(()))


def _numbers(value: Any) -> Floats:
    return np.asarray(value["config"]["value"] if isinstance(value, dict) else value, np.float64)


def _relu(layer: KerasLayer, x: Tensor) -> Tensor:
    own = layer.settings
    if own.get("threshold"):
        raise Unconvertible("it has a threshold")
    ceiling = None if own.get("max_value") is None else float(_numbers(own["max_value"]))
    return layers.rectified(x, float(_numbers(own.get("negative_slope", own.get("alpha", 0.0)))), ceiling)


def _recurrent(layer: KerasLayer, x: Tensor, *states: Tensor) -> Tensor:
    own, (of_sample, of_last, *_) = layer.settings, layer.weights
    usual = {
        "activation": "tanh",
        "recurrent_activation": "sigmoid",
        "go_backwards": False,
        "stateful": False,
        "time_major": False,
    }
    if odd := [f"{key}={own[key]}" for key, value in usual.items() if own.get(key, value) != value]:
        raise Unconvertible(f"it has {odd[0]}")
    if states or x.shape[0] != 1:
        raise Unconvertible("it does not start each window from 0")
    bias = np.atleast_2d(np.zeros(of_last.shape[1]) + _bias(layer, 2))
    if layer.kind == "LSTM":
        cell, dense = LSTM, [cells.as_layer(*cells.gates(of_last.T, of_sample.T, bias[0], 4))]
    else:
        late = np.split(bias[1:].sum(axis=0), 3)
        update, reset, candidate = cells.gates(
            of_last.T, of_sample.T, bias[0] + np.concatenate([*late[:2], 0 * late[2]]), 3
        )
        cell, dense = cells.gru_layers(update, reset, candidate, late[2] if own.get("reset_after") else None)
    outputs = layers.recurrent(reshaped(x, x.shape[1:]), cell, dense)
    return reshaped(outputs, (1, *outputs.shape)) if own.get("return_sequences") else cells.last_of(outputs)


def _time_distributed(layer: KerasLayer, x: Tensor) -> Tensor:
    found = _applied(layer.layers[0], reshaped(x, (-1, *x.shape[2:])))
    return reshaped(found, (*x.shape[:2], *found.shape[1:]))


def _added(layer: KerasLayer, first: Tensor, *others: Tensor) -> Tensor:
    if not others:
        raise Unconvertible("it adds a constant")
    return reduce(layers.added, others, first)


def _flatten(layer: KerasLayer, x: Tensor) -> Tensor:
    return reshaped(x, (x.shape[0], -1))


_IDLE = (
    "InputLayer Identity Dropout SpatialDropout1D SpatialDropout2D GaussianNoise GaussianDropout AlphaDropout"
)
_SLIDING = {
    _convolution: "Conv DepthwiseConv SeparableConv",
    _pool: "MaxPooling AveragePooling GlobalMaxPooling GlobalAveragePooling",
    _edges: "ZeroPadding Cropping",
}
_RULES: dict[str, Rule] = {
    **dict.fromkeys([*_IDLE.split(), "ActivityRegularization"], lambda layer, x: x),
    **dict.fromkeys(MODELS, _model),
    **{
        f"{name}{rank}D": _channels_last(rule)
        for rule, names in _SLIDING.items()
        for name in names.split()
        for rank in (1, 2)
    },
    "Dense": _dense,
    "Activation": _activated,
    "ReLU": _relu,
    "LeakyReLU": _relu,
    "Softmax": lambda layer, x: layers.softmax(x, layer.settings.get("axis", -1)),
    "BatchNormalization": _batch_normalization,
    "Normalization": _normalization,
    "Rescaling": lambda layer, x: affine(
        x, _numbers(layer.settings["scale"]), _numbers(layer.settings["offset"])
    ),
    "Flatten": _channels_last(_flatten),
    "Reshape": lambda layer, x: reshaped(x, (x.shape[0], *layer.settings["target_shape"])),
    "Permute": lambda layer, x: transposed(x, (0, *layer.settings["dims"])),
    "Add": _added,
    "LSTM": _recurrent,
    "GRU": _recurrent,
    "TimeDistributed": _time_distributed,
}
