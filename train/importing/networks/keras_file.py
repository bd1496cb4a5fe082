"""The architecture and the weights in a `.keras` or `.h5` file, read without Keras."""

import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.limits import MAX_NETWORK_BYTES

MODELS = ("Sequential", "Functional", "Model")
_WEIGHTS_ALONE = "Save the whole model, with model.save('NAME.keras')."


@dataclass(frozen=True)
class KerasLayer:
    kind: str
    settings: dict[str, Any]
    weights: list[Floats]
    entry: dict[str, Any]
    """All that the file says of it."""
    layers: tuple["KerasLayer", ...] = ()
    """Of a model, or the one that it wraps."""


def read_keras(content: bytes, h5py: Any) -> KerasLayer:
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_size(sum(member.file_size for member in archive.infolist()))
            entry, content = json.loads(archive.read("config.json")), archive.read("model.weights.h5")
        with h5py.File(io.BytesIO(content)) as file:
            arrays = {re.sub(r"\\|//", "/", name): array for name, array in _arrays(file, h5py).items()}
        return _by_class(
            entry,
            {name.replace("_layer_checkpoint_dependencies", "layers"): a for name, a in arrays.items()},
            "",
        )
    with h5py.File(io.BytesIO(content)) as file:
        if "model_config" not in file.attrs:
            raise InputError("The HDF5 file holds no Keras model, or only its weights.", _WEIGHTS_ALONE)
        arrays, named = _arrays(file, h5py), {}
        for layer in {name.split("/")[1] for name in arrays if name.startswith("model_weights/")}:
            names = (_text(name) for name in file["model_weights"][layer].attrs["weight_names"])
            named[layer] = [(f"/{name}", arrays[f"model_weights/{layer}/{name}"]) for name in names]
        return _by_name(json.loads(_text(file.attrs["model_config"])), named)


def _text(value: bytes | str) -> str:
    return value.decode() if isinstance(value, bytes) else value


def _check_size(size: int) -> None:
    if size > 4 * MAX_NETWORK_BYTES:  # an optimiser's state is twice the weights
        raise InputError(
            f"The network unpacks to {size >> 20:,} MiB, more than a microcontroller has.",
            "Give a smaller one.",
        )


def _arrays(file: Any, h5py: Any) -> dict[str, Floats]:
    """Links are not followed, since they can lead to other files, and neither can a data set that lies in one."""
    found = {}
    file.visititems(lambda name, item: found.update({name: item} if isinstance(item, h5py.Dataset) else {}))
    if any(item.external or item.is_virtual for item in found.values()):
        raise InputError("The network keeps weights in other files.", _WEIGHTS_ALONE)
    _check_size(sum(item.nbytes for item in found.values()))
    return {
        name: np.asarray(item[()], np.float64) for name, item in found.items() if item.dtype.kind in "fiu"
    }


def _inner(entry: dict[str, Any]) -> list[dict[str, Any]]:
    settings = entry["config"]
    if entry["class_name"] in MODELS:
        return list(settings if isinstance(settings, list) else settings["layers"])
    return [settings["layer"]] if entry["class_name"] == "TimeDistributed" else []


def _layer(entry: dict[str, Any], weights: list[Floats], layers: Iterator[KerasLayer]) -> KerasLayer:
    """A class that its author has registered may compute anything, whatever its name."""
    own = str(entry.get("module") or "keras").split(".")[0] in ("keras", "tf_keras")
    kind = entry["class_name"] if own else f"{entry['module']}.{entry['class_name']}"
    return KerasLayer(
        str(kind), entry["config"] if isinstance(entry["config"], dict) else {}, weights, entry, tuple(layers)
    )


def _by_class(entry: dict[str, Any], arrays: dict[str, Floats], path: str) -> KerasLayer:
    """A `.keras` file numbers the layers of each class."""
    seen, paths = Counter[str](), []
    for inner in _inner(entry):
        name = re.sub(r"(?<=.)(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])", "_", inner["class_name"]).lower()
        paths.append(
            f"{path}layers/{name}{f'_{seen[name]}' * bool(seen[name])}/"
            if entry["class_name"] in MODELS
            else f"{path}layer/"
        )
        seen[name] += 1
    own = {
        int(found[1]): array
        for name, array in arrays.items()
        if (found := re.fullmatch(rf"{re.escape(path)}(?:cell/)?vars/(\d+)", name))
    }
    layers = (_by_class(inner, arrays, at) for inner, at in zip(_inner(entry), paths, strict=True))
    return _layer(entry, [own[at] for at in sorted(own)], layers)


def _by_name(
    entry: dict[str, Any],
    named: dict[str, list[tuple[str, Floats]]],
    own: list[tuple[str, Floats]] | None = None,
) -> KerasLayer:
    """An `.h5` file lists the weights of each of the outermost layers."""

    def of(inner: dict[str, Any]) -> list[tuple[str, Floats]]:
        name = inner["config"].get("name")
        if own is None:
            return named.get(name, [])
        return [pair for pair in own if entry["class_name"] not in MODELS or f"/{name}/" in pair[0]]

    return _layer(
        entry,
        [array for _, array in own or []],
        (_by_name(inner, named, of(inner)) for inner in _inner(entry)),
    )
