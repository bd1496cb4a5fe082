"""Keras networks of usual shapes, trained on made-up motion, and each as a file of every format."""

import contextlib
import io
from functools import cache
from importlib import import_module

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.system.tensorflow import import_keras, import_tensorflow, silenced
from support.motion import motion
from support.needs import package

LENGTH = 64
FORMATS = ("keras", "h5", "tflite", "int8.tflite", "onnx")


def keras():
    package("keras")
    return import_keras("The test")


def _residual(on, x):
    x = on.Conv1D(8, 5, padding="same", activation="relu")(x)
    for filters, stride in ((8, 1), (16, 2)):
        y = on.ReLU()(on.BatchNormalization(momentum=0.5)(on.Conv1D(filters, 3, stride, "same")(x)))
        y = on.Conv1D(filters, 3, padding="same")(y)
        x = on.ReLU()(on.Add()([x if stride == 1 else on.Conv1D(filters, 1, stride)(x), y]))
    return on.GlobalAveragePooling1D()(x)


SHAPES = {
    "mlp": lambda on: [on.Flatten(), on.Dense(32, "relu"), on.Dropout(0.1), on.Dense(16, "tanh")],
    "conv1d": lambda on: [
        on.Conv1D(16, 5, activation="relu"),
        on.MaxPooling1D(2),
        on.Conv1D(16, 3, padding="same"),
        on.BatchNormalization(momentum=0.5),
        on.LeakyReLU(0.1),
        on.AveragePooling1D(2),
        on.Flatten(),
        on.Dense(16, "sigmoid"),
    ],
    "conv2d": lambda on: [
        on.Reshape((LENGTH, -1, 1)),
        on.Conv2D(8, (4, 3), padding="same", activation="relu"),
        on.MaxPooling2D((3, 3)),
        on.Conv2D(16, (4, 1), padding="same", activation="relu"),
        on.MaxPooling2D((3, 1), padding="same"),
        on.Flatten(),
    ],
    "separable": lambda on: [
        on.Normalization(mean=0.2, variance=0.5),
        on.SeparableConv1D(16, 5, 2, "same", depth_multiplier=2),
        on.ReLU(6.0),
        on.DepthwiseConv1D(3, activation="relu"),
        on.Conv1D(12, 3, padding="causal", dilation_rate=2, activation="relu"),
        on.GlobalMaxPooling1D(),
    ],
    "residual": lambda on: [lambda x: _residual(on, x)],
    "lstm": lambda on: [on.LSTM(12)],
    "gru": lambda on: [on.Conv1D(8, 4, 4), on.GRU(8, return_sequences=True), on.GRU(6, reset_after=False)],
}


@cache
def recordings():
    return motion(subjects=3, seconds=12)


@cache
def windows():
    """(windows, samples, channels), and their classes."""
    own = recordings().recordings
    found = np.concatenate([sliding_window_view(r.samples, LENGTH, axis=0)[::16] for r in own]).swapaxes(1, 2)
    return found.astype(np.float32), np.concatenate([r.labels[LENGTH - 1 :: 16] for r in own])


def built(layers, outputs=None, ending="softmax", batch=None):
    on = keras().layers
    x = given = keras().Input(windows()[0].shape[1:], batch)
    for layer in layers(on):
        x = layer(x)
    return keras().Model(given, on.Dense(outputs or len(recordings().classes), ending)(x))


@cache
def trained(name):
    keras().utils.set_random_seed(0)
    network = built(SHAPES[name])
    network.compile(keras().optimizers.Adam(0.01), "sparse_categorical_crossentropy")
    with silenced():
        network.fit(*windows(), epochs=6, verbose=0)
    return network


def _frozen(function):
    freeze = import_module(
        "tensorflow.python.framework.convert_to_constants"
    ).convert_variables_to_constants_v2
    return freeze(function.get_concrete_function(), lower_control_flow=False)


def saved(network, folder, suffix):
    path, tf = folder / f"network.{suffix}", import_tensorflow("The test")
    takes = [tf.TensorSpec((1, *network.input_shape[1:]))]
    function = tf.function(lambda x: network(x, training=False), input_signature=takes)
    with silenced(), contextlib.redirect_stdout(io.StringIO()):
        if suffix == "onnx":
            package("tf2onnx")
            frozen = _frozen(function)
            names = ([each[0].name] for each in (frozen.inputs, frozen.outputs))
            convert = import_module("tf2onnx").convert.from_graph_def
            convert(frozen.graph.as_graph_def(), None, *names, output_path=path)
        elif suffix.endswith("tflite"):
            converter = tf.lite.TFLiteConverter.from_concrete_functions([_frozen(function)])
            if suffix.startswith("int8"):
                converter.optimizations = [tf.lite.Optimize.DEFAULT]
                converter.representative_dataset = lambda: ([each[None]] for each in windows()[0][::4])
                converter.inference_input_type = converter.inference_output_type = tf.int8
            path.write_bytes(converter.convert())
        else:
            network.save(path)
    return path
