"""Training the network that tells atrial fibrillation, and the one that ships with hartool."""

import json
from dataclasses import asdict
from importlib.resources import files

import numpy as np

from hartool.arrays import Floats, Mask
from hartool.monitor.fibrillation import HIDDEN_SHIFT, MOST_WEIGHT, FibrillationNetwork
from hartool.train.models.mlp import MLP

_ON, _OFF = 0.965, 0.05
"""The chances at which an episode begins and ends. A strong sinus arrhythmia lies between them."""


def shipped_network() -> FibrillationNetwork:
    """Few users have days of annotated rhythms, so every monitor gets this one."""
    stored = json.loads((files("hartool") / "ready" / "fibrillation.json").read_text("utf-8"))
    types = {"weights": np.int16, "bias": np.int32, "votes": np.int16}
    weights, bias, votes = (np.array(stored[name], kind) for name, kind in types.items())
    return FibrillationNetwork(weights, bias, votes, stored["on"], stored["off"])


def as_json(network: FibrillationNetwork) -> str:
    return json.dumps(asdict(network), default=np.ndarray.tolist) + "\n"


def train_network(inputs: Floats, fibrillates: Mask, seed: int = 0) -> FibrillationNetwork:
    """`inputs` are those of `Disorder`."""
    fitted = MLP(hidden=(8,), epochs=8, noise=0.1, decay=1e-4, rate=0.005, random_state=seed).fit(
        inputs, fibrillates
    )
    (first, last), scaling = fitted.layers_, fitted.standardize_
    weights = (first.weights / scaling.deviation[:, None]).T
    bias = first.bias - weights @ scaling.mean
    votes, offset = last.weights[:, 1] - last.weights[:, 0], last.bias[1] - last.bias[0]
    # One gain for all units keeps a unit's largest output within 15 bits.
    peak = np.maximum(inputs @ weights.T + bias, 0).max()
    gain = min(MOST_WEIGHT / np.abs(weights).max(), 32767 * 2**HIDDEN_SHIFT / peak)
    vote_gain = MOST_WEIGHT / np.abs(votes).max()
    on, off = (
        round((np.log(p / (1 - p)) - offset) * gain / 2**HIDDEN_SHIFT * vote_gain) for p in (_ON, _OFF)
    )
    whole = np.rint(weights * gain)
    centred = np.rint(first.bias * gain - whole @ scaling.mean)
    return FibrillationNetwork(
        whole.astype(np.int16), centred.astype(np.int32), np.rint(votes * vote_gain).astype(np.int16), on, off
    )
