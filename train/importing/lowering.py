"""A network as float operations from readings to scores, and their check against the network's own runtime."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, log_softmax, softmax

from hartool.arrays import Floats, Ints
from hartool.errors import CheckError, HartoolError, InputError
from hartool.graph import Op, Port
from hartool.graph.stream import step_batches
from hartool.limits import MAX_WINDOW, MIN_WINDOW
from hartool.messages import counted, listed, log, shortened
from hartool.ops.activation import Activation
from hartool.ops.convolution import Normalize
from hartool.ops.dense import Dense
from hartool.ops.standardize import Standardize
from hartool.progress import task
from hartool.recording import Signature
from hartool.train.importing.networks import Network
from hartool.train.importing.networks.layers import dense
from hartool.train.importing.networks.tracing import Chain, Traced, rearranged
from hartool.train.importing.networks.walking import blaming

_MOST_DIFFERENCE = 2e-3
"""Of the largest output. A runtime computes in float32, and a long recurrent layer adds its errors up."""
_LEAST_AGREEMENT = 0.95
"""With a runtime that computes in integers."""


@dataclass(frozen=True, eq=False)
class Lowered:
    network: Network
    index: Ints
    """In the shape of its input: which of a window's values each is, counted sample after sample."""
    stages: tuple[Op, ...]
    ending: str
    """What the network does to the scores: softmax, log_softmax, sigmoid, or nothing."""

    @property
    def outputs(self) -> int:
        last = self.stages[-1]
        assert isinstance(last, Dense)
        return len(last.bias)

    def with_scores(self, matrix: Floats) -> "Lowered":
        """Its scores times (scores, outputs)."""
        last = self.stages[-1]
        assert isinstance(last, Dense)
        return replace(
            self,
            stages=(*self.stages[:-1], replace(last, weights=matrix @ last.weights, bias=matrix @ last.bias)),
        )


def input_index(shape: tuple[int, ...], signature: Signature, layout: str | None, length: int | None) -> Ints:
    """For `Lowered.index`. `length` is the samples of a window, for a network that leaves that open."""
    channels, names = len(signature.channels), listed(channel.name for channel in signature.channels)
    if shape.count(0) != bool(length) and (0 in shape or signature.is_table):
        raise InputError(
            f"The network leaves the size of its input open: {shape}.",
            "Give the length of its window with --window.",
        )
    shape = tuple(size or length or 0 for size in shape)
    sizes, total = [size for size in shape if size > 1], int(np.prod(shape))
    if signature.is_table and total == channels:
        return np.arange(total).reshape(shape)
    if (
        signature.is_table
        or total % channels
        or len(sizes) > 3
        or (len(sizes) > 1 and channels not in (sizes[0], sizes[-1], 1))
    ):
        raise InputError(
            f"The network takes {shape}, which does not fit the data's {counted(channels, 'channel')}: {names}.",
            "Name the network's channels, in its order, with --channels.",
        )
    if channels == 1 and len(sizes) > 1:
        raise InputError(
            f"The network takes {shape}, and the data has one channel.", "Give data with all its channels."
        )
    if not MIN_WINDOW <= total // channels <= MAX_WINDOW or length not in (None, total // channels):
        raise InputError(
            f"The network's window would have {total // channels:,} samples of the channels {names}.",
            "Leave --window out."
            if length
            else "If it takes features, give a table of them and --segment rows.",
        )
    if layout is None and channels > 1 and (len(sizes) == 1 or sizes[0] == sizes[-1]):
        log.info(
            "The network's input does not say its order; taken as sample after sample. --layout channels is the other."
        )
    by_channel = layout == "channels" or (layout is None and len(sizes) > 1 and sizes[-1] != channels)
    index = np.arange(total).reshape(-1, channels)
    return np.asarray((index.T if by_channel else index).reshape(shape))


def lower(
    network: Network, index: Ints, signature: Signature, zero: Floats, gain: Floats, offset: Floats
) -> Lowered:
    """The network takes each reading times `gain`, plus `offset`. The operations take it less `zero`."""
    width, deviation = len(zero), np.where(signature.deviation > 0, signature.deviation, 1.0)
    standardize = Standardize(signature.mean - zero, deviation)
    port = Port(width, None if signature.is_table else index.size // width)
    chain = Chain((standardize if signature.is_table else Normalize(standardize),), port, port)
    given = Traced(
        chain, index, (gain * deviation)[index % width], (gain * signature.mean + offset)[index % width]
    )
    with task("Reading the network"):
        found = network.trace(given)
    if not isinstance(found, Traced) or found.size != max(found.shape, default=1):
        raise InputError(
            f"The network gives {found.shape} for a window.", "Give one with a single score for each class."
        )
    chain, ending = found.chain, found.chain.ending
    if (
        isinstance(last := chain.layers[-1], Activation)
        and last.curve == "sigmoid"
        and found.is_plain
        and not ending
    ):
        chain, ending = replace(chain, layers=chain.layers[:-1]), "sigmoid"
    scores, last = rearranged(replace(found, chain=replace(chain, ending="")), np.ravel), chain.layers[-1]
    if not (
        isinstance(last, Dense)
        and not last.relu
        and scores.is_plain
        and np.array_equal(scores.index, np.arange(chain.size))
    ):
        with blaming("that gives its output", ""):
            scores = dense(scores, np.eye(scores.size))
    return Lowered(network, index, scores.chain.layers, ending)


def checked(lowered: Lowered, centred: Floats, given: Floats) -> dict[str, object]:
    """How near it is to the network's own runtime. `centred` are our segments, and `given` its own."""
    network, scores = lowered.network, step_batches(lowered.stages, None, centred)[1]
    ours = {
        "softmax": softmax(scores, axis=1),
        "log_softmax": log_softmax(scores, axis=1),
        "sigmoid": expit(scores),
    }.get(lowered.ending, scores)
    try:
        with task(f"Running it under {network.runtime}"):
            theirs = network.run(given.swapaxes(1, -1).reshape(len(given), -1)[:, lowered.index]).reshape(
                ours.shape
            )
    except Exception as error:  # a runtime raises whatever it runs into
        reason = (
            str(error) if isinstance(error, HartoolError) else shortened(" ".join(str(error).split()), 200)
        )
        log.warning("The network was not checked against %s. %s", network.runtime, reason)
        return {"runtime": None}
    turn = 0.5 if lowered.ending == "sigmoid" else 0.0
    labels = [each.argmax(axis=1) if each.shape[1] > 1 else each[:, 0] > turn for each in (ours, theirs)]
    difference, agreement = float(np.abs(ours - theirs).max()), float((labels[0] == labels[1]).mean())
    if not difference <= (np.inf if network.rounds else _MOST_DIFFERENCE * max(np.abs(theirs).max(), 1)):
        raise CheckError(
            f"Our reading of the network differs from {network.runtime} by {difference:.2g} in an output.",
            "Check --scale, since float32 loses very large inputs. Otherwise the fault is ours: try another format.",
        )
    if network.rounds and agreement < _LEAST_AGREEMENT:
        log.warning(
            "Only %.1f%% of the labels are those of %s, which rounds to 8 bits. "
            "Check --scale and --offset, or convert the float network.",
            *(100 * agreement, network.runtime),
        )
    return {
        "runtime": network.runtime,
        "rounds": network.rounds,
        "n": len(ours),
        "difference": difference,
        "agreement": agreement,
    }
