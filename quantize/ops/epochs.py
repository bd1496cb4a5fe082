from hartool.arrays import Array
from hartool.graph import Op, Segments, State
from hartool.ops.epochs import Epochs, FixedEpochs
from hartool.quantize.evaluator import split
from hartool.quantize.ops.magnitude import common_scale, in_common_scale
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Epochs, context: Context) -> Op:
    scale, gains = common_scale(context.scale, op.axes)
    threshold = min(round((op.threshold / scale) ** 2), 2**32 - 1)
    variance = min(round((op.deviation / scale * op.length) ** 2), 2**60)
    return FixedEpochs(context.scale, op.length, op.distance, op.axes, gains, threshold, variance)


@split.register
def _split(op: FixedEpochs, state: State, signals: Array) -> tuple[State, Segments]:
    squares = (in_common_scale(signals[:, op.axes], op.gains) ** 2).sum(axis=1)
    state, epochs = op.around_peaks(state, signals, squares, op.threshold)
    axes = in_common_scale(epochs.values[:, op.axes].transpose(0, 2, 1), op.gains)
    variance = (op.length * (axes**2).sum(axis=1) - axes.sum(axis=1) ** 2).sum(axis=1)
    return state, epochs.where(variance >= op.variance)
