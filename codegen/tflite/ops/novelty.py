"""Setting the features aside, and answering unknown for unfamiliar ones."""

from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, argmax, constant, tf
from hartool.ops.novelty import FARTHEST, LIMIT, NOVELTY, Novelty
from hartool.ops.snapshot import REACH, REPORTED, Snapshot


@lower.register
def _snapshot(op: Snapshot, values: Tensor, step: Step) -> Tensor:
    step.outputs[REPORTED] = tf.clip_by_value(lower(op.scaling, values, step), -REACH, REACH)
    return values


@lower.register
def _novelty(op: Novelty, values: Tensor, step: Step) -> Tensor:
    best = argmax(values[:, 2 : 2 + len(op.limits)])
    centres, gains, axes, fences, posts, limits = (
        tf.gather(constant(each), best)[0]
        for each in (op.centres, op.gains, op.axes, op.fences, op.posts, op.limits)
    )
    away = tf.clip_by_value((step.outputs.pop(REPORTED) - centres) * gains, -FARTHEST, FARTHEST)
    along = tf.reduce_sum(away[:, None] * axes, axis=2)
    beyond = tf.nn.relu(tf.reduce_sum(away * fences, axis=1) - posts)
    rest = tf.reduce_sum(away * away, axis=1) - tf.reduce_sum(along * along, axis=1) + beyond * beyond
    nearest = -tf.reduce_max(-tf.nn.relu(rest) / limits, keepdims=True)
    step.outputs[NOVELTY.name] = novelty = tf.minimum(LIMIT * tf.sqrt(nearest), 32767)
    label = tf.where(novelty[None] >= LIMIT, constant([[values.shape[1] - 2]]), values[:, :1])
    return tf.concat([label, values[:, 1:]], axis=1)
