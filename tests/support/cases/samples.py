"""Operations on the samples of a segment themselves."""

from hartool.ops.flatten import Flatten
from hartool.ops.gravity import Gravity
from hartool.ops.windows import Windows
from support.cases import case
from support.cases.layers import dense
from support.graphs import model_of, waves


@case(error=0.02, hostile_samples=30)
def flattened():
    """Channel 1 is not used."""
    samples = waves(3, 300)
    stages = [Flatten((3, 0, 2)), dense(21, 3)]
    return samples, model_of(samples, Windows(7, 3), stages, [Gravity.design((0,), 0.02)])
