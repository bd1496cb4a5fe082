"""The weights of recurrent layers: in the order that we keep them, and found again in a converter's loop."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations

import numpy as np

from hartool.arrays import Array, Floats
from hartool.ops.dense import Dense
from hartool.ops.recurrent import GRU, GRU_RESET_FIRST, LSTM, Recurrent
from hartool.train.importing.networks.layers import recurrent
from hartool.train.importing.networks.tracing import Tensor, Traced, Unconvertible, cut, listening, reshaped

Gate = Floats
"""(units, units + inputs + 1): its weights of the last output and of the sample, and its bias."""
Loop = Callable[[Array, Sequence[Tensor], int | None], Sequence[Tensor]]
"""Its outputs, for a constant in place of the signal, these variables to start from, and at most so many passes."""


def gates(of_last: Floats, of_sample: Floats, bias: Floats | float, count: int) -> list[Gate]:
    """From matrices that have the rows of `count` gates, one after another."""
    return np.split(np.column_stack([of_last, of_sample, np.zeros(len(of_last)) + bias]), count)


def as_layer(*own: Gate) -> Dense:
    rows = np.vstack(own).astype(np.float64)
    return Dense(rows[:, :-1].copy(), rows[:, -1].copy())


def gru_layers(
    update: Gate, reset: Gate, candidate: Gate, reset_bias: Floats | None
) -> tuple[str, list[Dense]]:
    """Without a `reset_bias`, which the reset gate multiplies too, it resets first."""
    if reset_bias is None:
        return GRU_RESET_FIRST, [as_layer(update, reset), as_layer(candidate)]
    of_last = np.arange(candidate.shape[1]) < len(candidate)
    late = np.column_stack([(candidate * of_last)[:, :-1], reset_bias])
    return GRU, [as_layer(update, reset, candidate * ~of_last, late)]


def last_of(outputs: Tensor) -> Tensor:
    return cut(outputs, lambda each: each[-1:])


def through_loop(loop: Loop, variables: Sequence[Tensor]) -> list[Tensor | None]:
    """The outputs of a loop that is an LSTM or a GRU. Those that are not the layer's own are None.

    Converters spell these in many ways. So the loop's gates are measured on unit vectors, and each way to give them
    their parts is tried against a run of the loop on random samples.
    """
    if len(signals := [each for each in variables if isinstance(each, Traced)]) != 1:
        raise Unconvertible("it is a loop over more than one signal")
    (signal,) = signals
    steps = next((size for size in signal.shape if size > 1), 1)
    samples = np.random.default_rng(0).standard_normal((steps, signal.size // steps))
    wanted = loop(samples.reshape(signal.shape), variables, None)
    for cell, layers in _candidates(loop, signal.shape, samples.shape, variables):
        own = Recurrent(cell, tuple(layers), True).steps(samples.T[None])[0][0]
        kinds = [next((len(part) for part in (own, own[-1:]) if _equal(each, part)), 0) for each in wanted]
        if any(kinds):
            outputs = recurrent(reshaped(signal, samples.shape), cell, layers)
            return [
                reshaped(outputs if kind == steps else last_of(outputs), each.shape) if kind else None
                for each, kind in zip(wanted, kinds, strict=True)
            ]
    raise Unconvertible("it is a loop, and no LSTM or GRU with sigmoid and tanh that starts from 0")


def _equal(one: Tensor, other: Array) -> bool:
    return (
        isinstance(one, np.ndarray)
        and one.size == other.size
        and np.allclose(one.ravel(), other.ravel(), 0, 1e-6)
    )


def _candidates(
    loop: Loop, shape: tuple[int, ...], samples: tuple[int, ...], variables: Sequence[Tensor]
) -> Iterator[tuple[str, list[Dense]]]:
    def heard(sample: Floats, start: Sequence[Tensor], sigmoids: float) -> tuple[Floats, Floats]:
        """What the sigmoids of one pass take, and its first tanh, if all sigmoids give `sigmoids`."""
        found: dict[str, list[Array]] = {"sigmoid": [np.empty(0)], "tanh": []}

        def listen(name: str, values: Array) -> Array | None:
            found[name].append(values.ravel())
            return np.full(values.shape, sigmoids) if name == "sigmoid" else None

        with listening(listen):
            loop(np.broadcast_to(sample, samples).reshape(shape), start, 1)
        return np.concatenate(found["sigmoid"]), [*found["tanh"], np.empty(0)][0]

    units = len(heard(np.zeros(samples[1]), variables, 0)[1])
    for at, state in enumerate(variables):
        if not (isinstance(state, np.ndarray) and state.size == units and state.dtype.kind == "f"):
            continue
        probes = np.eye(units + samples[1] + 1)[:, :-1]
        starts = [[*variables[:at], row[:units].reshape(state.shape), *variables[at + 1 :]] for row in probes]
        closed, opened = (
            [
                _gate(each)
                for each in zip(
                    *(heard(row[units:], start, level) for row, start in zip(probes, starts, strict=True)),
                    strict=True,
                )
            ]
            for level in (0.0, 1.0)
        )
        for own in permutations(
            np.split(closed[0], len(closed[0]) // units) if 2 * units <= len(closed[0]) <= 3 * units else []
        ):
            if len(own) == 3:
                yield LSTM, [as_layer(own[0], own[1], closed[1], own[2])]
            elif own:
                yield GRU, [as_layer(*own, closed[1], opened[1] - closed[1])]
                yield GRU_RESET_FIRST, [as_layer(*own), as_layer(opened[1])]


def _gate(responses: Sequence[Floats]) -> Gate:
    """From those to each unit vector, and last to zero."""
    return np.column_stack([*(each - responses[-1] for each in responses[:-1]), responses[-1]])
