"""Running the layers of a graph in their order, with a traced tensor or with constants."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, MutableMapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from hartool.arrays import Array
from hartool.errors import InputError
from hartool.messages import listed, shortened
from hartool.train.importing.networks.layers import branching, clipped
from hartool.train.importing.networks.tracing import Tensor, Traced, Unconvertible, constant

LAYERS = (
    "Layers may be dense, convolutions, poolings, normalisations, reshapes, ReLU and its kin, tanh, sigmoid, a last "
    "softmax, residual sums, LSTM and GRU"
)
Values = MutableMapping[Hashable, Tensor | None]
"""None is an output that we cannot give."""


@dataclass(frozen=True)
class LayerCall:
    kind: str
    name: str
    inputs: Sequence[Hashable | None]
    """None is one that is left out."""
    outputs: Sequence[Hashable]
    settings: Any


Rule = Callable[..., Tensor | Sequence[Tensor | None]]
"""It takes the layer's settings, and then its inputs."""


def bounded(how: Callable[[Array, Array], Array], bound: str) -> Rule:
    """The rule of a maximum or a minimum, which with a constant is the `low` or the `high` bound of a signal."""

    def rule(own: Any, x: Tensor, y: Tensor) -> Tensor:
        x, y = (y, x) if isinstance(y, Traced) else (x, y)
        return clipped(x, **{bound: constant(y).item()}) if isinstance(x, Traced) else how(x, constant(y))

    return rule


def of_constants(function: Callable[..., Any]) -> Rule:
    """The rule of what converters only use to work out shapes."""
    return lambda own, *inputs: np.asarray(function(*(constant(each, "inputs") for each in inputs)))


def check_known(kinds: Sequence[str], rules: Mapping[str, object]) -> None:
    if unknown := list(dict.fromkeys(shortened(kind) for kind in kinds if kind not in rules)):
        raise InputError(f"Cannot convert the network's {listed(unknown)}.", f"{LAYERS}. Replace the others.")


@contextmanager
def blaming(kind: str, name: str) -> Iterator[None]:
    """A file's shapes and numbers can be anything, so NumPy's complaints are about the layer too."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (
        Unconvertible,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        MemoryError,
    ) as error:
        reason = str(error) if isinstance(error, Unconvertible) else f"its settings do not fit ({error})"
        layer = " ".join(filter(None, [shortened(kind), name and repr(shortened(name))]))
        raise InputError(
            f"Cannot convert the layer {layer}: {shortened(reason, 200)}.", f"{LAYERS}."
        ) from None


def walk(
    calls: Sequence[LayerCall], rules: Mapping[str, Rule], values: Values, wanted: Sequence[Hashable]
) -> list[Tensor]:
    """`values` has the inputs and the constants. Only what is `wanted` is computed."""
    needed, uses, chosen = set(wanted), Counter[Hashable](), list[LayerCall]()
    for call in reversed(calls):
        if needed.intersection(call.outputs):
            chosen.insert(0, call)
            needed.update(call.inputs)
            uses.update(call.inputs if call.kind.lower() != "shape" else ())
    check_known([call.kind for call in chosen], rules)

    def given(name: Hashable) -> Tensor:
        if (value := values[name]) is None:
            raise Unconvertible("it takes the inner state of a recurrent layer")
        values[name] = value = branching(value) if uses[name] > 1 else value
        return value

    for call in chosen:
        with blaming(call.kind, call.name):
            found = rules[call.kind](
                call.settings, *(None if name is None else given(name) for name in call.inputs)
            )
            outputs = found if isinstance(found, list | tuple) else [found]
            values.update(zip(call.outputs, [*outputs, *[None] * len(call.outputs)], strict=False))
    with blaming("that gives its output", ""):
        return [given(name) for name in wanted]
