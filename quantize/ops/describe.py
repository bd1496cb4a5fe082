import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.describe import MAX_FLOOR, Describe, FixedDescribe
from hartool.quantize.evaluator import apply
from hartool.quantize.rules import Context, quantize_op
from hartool.quantize.statistics import FixedSignal, fixed_statistic
from hartool.statistics import statistic


@quantize_op.register
def _quantize(op: Describe, context: Context) -> Op:
    length = context.port.length or 0
    scale = [
        fixed_statistic(feature.statistic).unit(length)
        * (context.scale[feature.signals[0]] if statistic(feature.statistic).in_units else 1.0)
        for feature in op.features
    ]
    floors = np.clip(np.rint(op.floors / context.scale * length), 1, MAX_FLOOR * length)
    return FixedDescribe(np.array(scale), op.features, floors.astype(np.int32))


@apply.register
def _apply(op: FixedDescribe, values: Array) -> Array:
    signals = [FixedSignal(values[:, index], int(floor)) for index, floor in enumerate(op.floors)]
    return np.column_stack([fixed_statistic(f.statistic).define(*f.operands(signals)) for f in op.features])
