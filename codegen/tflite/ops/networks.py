"""The layers of imported networks. Taps are gathered, and a recurrent layer is written out step by step."""

import numpy as np

from hartool.codegen.tflite.rules import Step, lower, lower_chain
from hartool.codegen.tflite.tensors import Tensor, constant, tf
from hartool.ops.rectify import Rectify
from hartool.ops.recurrent import GRU, LSTM, ROWS, Recurrent
from hartool.ops.residual import Residual
from hartool.ops.taps import Depthwise, MaxPool, Patchwise, Taps, Unroll


def _gathered(taps: Taps, values: Tensor, padding: float = 0.0) -> Tensor:
    """(places * rows, taps)"""
    width, length = (*values.shape[1:], 1)[:2]
    flat = tf.concat([tf.reshape(tf.transpose(values[0]), (-1,)), constant(np.array([padding]))], axis=0)
    return tf.gather(flat, taps.indices(width, length).reshape(-1, taps.offsets.shape[1]).astype(np.int32))


def _as_segment(outputs: Tensor, places: int) -> Tensor:
    return tf.transpose(tf.reshape(outputs, (places, -1)))[None]


@lower.register
def _patchwise(op: Patchwise, values: Tensor, step: Step) -> Tensor:
    return _as_segment(lower(op.layer, _gathered(op.taps, values), step), op.taps.places)


@lower.register
def _depthwise(op: Depthwise, values: Tensor, step: Step) -> Tensor:
    products = tf.reshape(_gathered(op.taps, values), (op.taps.places, *op.weights.shape)) * constant(
        op.weights
    )
    sums = tf.reduce_sum(products, axis=2) + constant(op.bias)
    return _as_segment(tf.nn.relu(sums) if op.relu else sums, op.taps.places)


@lower.register
def _max_pool(op: MaxPool, values: Tensor, step: Step) -> Tensor:
    return _as_segment(tf.reduce_max(_gathered(op.taps, values, -1e38), axis=1), op.taps.places)


@lower.register
def _unroll(op: Unroll, values: Tensor, step: Step) -> Tensor:
    return tf.reshape(tf.transpose(values[0]), (1, -1))


@lower.register
def _rectify(op: Rectify, values: Tensor, step: Step) -> Tensor:
    rectified = tf.maximum(values, op.slope * values if op.slope else 0.0)
    return rectified if op.ceiling is None else tf.minimum(rectified, op.ceiling)


@lower.register
def _residual(op: Residual, values: Tensor, step: Step) -> Tensor:
    sums = lower_chain(op.branch, values, step) + lower_chain(op.shortcut, values, step)
    return tf.nn.relu(sums) if op.relu else sums


@lower.register
def _recurrent(op: Recurrent, values: Tensor, step: Step) -> Tensor:
    last = memory = constant(np.zeros((1, op.units)))
    outputs = []
    for sample in tf.split(tf.transpose(values[0]), values.shape[2]):
        rows = tf.split(lower(op.layers[0], tf.concat([last, sample], 1), step), ROWS[op.cell][0], axis=1)
        first, second = tf.sigmoid(rows[0]), tf.sigmoid(rows[1])
        if op.cell == LSTM:
            memory = second * memory + first * tf.tanh(rows[2])
            last = tf.sigmoid(rows[3]) * tf.tanh(memory)
        else:
            reset = op.cell != GRU and lower(op.layers[1], tf.concat([second * last, sample], 1), step)
            candidate = tf.tanh(rows[2] + second * rows[3] if op.cell == GRU else reset)
            last = candidate + first * (last - candidate)
        outputs.append(last)
    return _as_segment(tf.concat(outputs, 0), len(outputs)) if op.sequence else last
