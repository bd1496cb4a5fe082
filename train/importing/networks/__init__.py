"""Networks from Keras, TFLite and ONNX files. No code in a file is run.

A reader walks its format's graph with a `Traced` tensor in place of the input. Reshapes, transposes and paddings then
cost nothing, since they only move its indices, and each layer that computes adds an operation to its chain.
"""

from collections.abc import Callable
from dataclasses import dataclass

from hartool.arrays import Floats
from hartool.train.importing.networks.tracing import Tensor, Traced


@dataclass(frozen=True)
class Network:
    format: str
    shape: tuple[int, ...]
    """Of its input, for a batch of one. A size that is left open is 0."""
    trace: Callable[[Traced], Tensor]
    run: Callable[[Floats], Floats]
    """Its own runtime, from a stack of such inputs to (inputs, outputs). It may raise anything."""
    runtime: str
    rounds: bool = False
    """Whether that runtime computes with integers."""
