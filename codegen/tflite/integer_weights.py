"""The quantized classifier: the float graph, with the integer graph's weights in its dense layers and kernels.

Those weights were rounded against the calibration data, and their agreement with float is known. The file stores
them as integers, and the runtime widens them once. Activations stay in float, where nothing saturates.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, constant, product, tf
from hartool.graph import FixedOp, Graph, Op
from hartool.model import Model
from hartool.ops.blocks import Blocks, FixedBlocks, spans
from hartool.ops.convolution import Convolution, FixedConvolution
from hartool.ops.dense import Dense, FixedDense
from hartool.ops.kernel import FixedKernel, Kernel
from hartool.ops.residual import FixedResidual, Residual
from hartool.ops.switch import FixedSwitch, Switch
from hartool.ops.taps import FixedPatchwise, Patchwise


@dataclass(frozen=True, eq=False)
class IntegerDense(Op):
    fixed: FixedDense
    scale: Floats
    """Of its input."""

    @property
    def weights(self) -> Array:
        return self.fixed.weights

    @property
    def gain(self) -> Floats:
        """From a row's sum to its output."""
        return np.asarray(self.fixed.multiplier / 2**32 * self.fixed.scale)

    def apply(self, values: Array) -> Array:
        outputs = (values / self.scale @ self.weights.T + self.fixed.bias) * self.gain
        return np.asarray(np.maximum(outputs, 0) if self.fixed.relu else outputs)


@dataclass(frozen=True, eq=False)
class IntegerKernel(Kernel):
    counts: Ints
    unit: float
    """The counts were rounded down, so a vector is its count and a half, times this."""


def with_integer_weights(model: Model) -> Graph:
    scale: Floats = 1 / model.encoding.counts_per_unit
    for op in (*model.fixed.filters, model.fixed.segmenter):
        scale = op.scale if isinstance(op, FixedOp) else scale
    return replace(model.reference, stages=integer_chain(model.reference.stages, model.fixed.stages, scale))


def integer_chain(ops: Sequence[Op], fixed: Sequence[Op], scale: Floats) -> tuple[Op, ...]:
    chain = []
    for op, twin in zip(ops, fixed, strict=True):
        chain.append(integer_form(op, twin, scale))
        scale = twin.scale if isinstance(twin, FixedOp) else scale
    return tuple(chain)


@singledispatch
def integer_form(op: Op, fixed: Op, scale: Floats) -> Any:
    """`op` with the weights of `fixed`, whose input has `scale`. It stands wherever `op` did."""
    return op


@integer_form.register
def _dense(op: Dense, fixed: FixedDense, scale: Floats) -> Op:
    return IntegerDense(fixed, scale)


@integer_form.register
def _convolution(op: Convolution, fixed: FixedConvolution, scale: Floats) -> Op:
    return replace(op, layer=integer_form(op.layer, fixed.layer, np.tile(scale, op.size)))


@integer_form.register
def _patchwise(op: Patchwise, fixed: FixedPatchwise, scale: Floats) -> Op:
    return replace(op, layer=integer_form(op.layer, fixed.layer, scale[op.taps.signals(len(scale))[0]]))


@integer_form.register
def _residual(op: Residual, fixed: FixedResidual, scale: Floats) -> Op:
    branch, shortcut = (
        integer_chain(op.branch, fixed.branch, scale),
        integer_chain(op.shortcut, fixed.shortcut, scale),
    )
    return replace(op, branch=branch, shortcut=shortcut)


@integer_form.register
def _blocks(op: Blocks, fixed: FixedBlocks, scale: Floats) -> Op:
    scales = [scale[span] for span in spans(op)]
    return replace(op, layers=tuple(map(integer_form, op.layers, fixed.layers, scales)))


@integer_form.register
def _kernel(op: Kernel, fixed: FixedKernel, scale: Floats) -> Op:
    unit = float(scale[0]) * 2**fixed.shift
    return IntegerKernel((fixed.vectors + 0.5) * unit, op.gamma, fixed.vectors, unit)


@integer_form.register
def _switch(op: Switch, fixed: FixedSwitch, scale: Floats) -> Op:
    pairs = zip(op.nodes, fixed.nodes, strict=True)
    return Switch(
        tuple(replace(node, stages=integer_chain(node.stages, twin.stages, scale)) for node, twin in pairs)
    )


@lower.register
def _lower(op: IntegerDense, values: Tensor, step: Step) -> Tensor:
    fixed = op.fixed
    step.integer_weights.append(fixed.weights)
    sums = _fenced(product(_fenced(values * constant(1 / op.scale)), fixed.weights.T))
    outputs = (sums + constant(fixed.bias)) * constant(op.gain)
    return tf.nn.relu(outputs) if fixed.relu else outputs


def _fenced(values: Tensor) -> Tensor:
    """The same values. Without this, the converter folds the scales on either side into the weights."""
    return tf.maximum(values, np.finfo(np.float32).min / 2)
