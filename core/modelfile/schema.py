"""Our frozen dataclasses as JSON and plain arrays, and back, checked against their type annotations."""

import dataclasses
import math
import types
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from hartool.arrays import Array
from hartool.graph import Graph, Op, require
from hartool.ops.convolution import FixedNormalize
from hartool.ops.decide import FixedDecide
from hartool.statistics import Feature
from hartool.system.discovery import import_all

_DTYPES = {name: np.dtype(name).newbyteorder("<") for name in ("int8", "int16", "int32", "float64")}
_HASHED_DEFAULTS = {
    Graph: "stages",
    Feature: "arguments",
    FixedNormalize: "knees",
    FixedDecide: "threshold",
}
"""The fields that count in a hash even at their default, as they do in flashed firmware. It never grows."""


def encode(value: object, arrays: bytearray, *, for_hash: bool = False) -> Any:
    """JSON for `value`. Arrays are appended to `arrays`, and the JSON says where.

    `for_hash` leaves out fields at their default, so that a class can gain one without changing any hash.
    """
    if isinstance(value, np.ndarray):
        entry = {"dtype": value.dtype.name, "shape": list(value.shape), "offset": len(arrays)}
        arrays += value.astype(_DTYPES[value.dtype.name]).tobytes()
        return entry
    if dataclasses.is_dataclass(value):
        fields = {
            field.name: encode(getattr(value, field.name), arrays, for_hash=for_hash)
            for field in dataclasses.fields(value)
            if not for_hash or _is_hashed(value, field)
        }
        return {"op": value.kind, **fields} if isinstance(value, Op) else fields
    if isinstance(value, tuple | list):
        return [encode(item, arrays, for_hash=for_hash) for item in value]
    if isinstance(value, dict):
        return {key: encode(item, arrays, for_hash=for_hash) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic) else value


def _is_hashed(owner: object, field: dataclasses.Field[Any]) -> bool:
    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    if default is dataclasses.MISSING or _HASHED_DEFAULTS.get(type(owner)) == field.name:
        return True
    held, usual = bytearray(), bytearray()
    return bool(encode(getattr(owner, field.name), held) != encode(default, usual) or held != usual)


def decode(kind: Any, value: Any, arrays: bytes, where: str) -> Any:
    """The inverse of `encode` for a value of type `kind`. Raises GraphError for anything else."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any:
        return value
    if origin is types.UnionType:  # always `X | None`
        return None if value is None else decode(arguments[0], value, arrays, where)
    if origin is tuple:
        require(isinstance(value, list), f"{where} is a list")
        return tuple(decode(arguments[0], item, arrays, where) for item in value)
    if origin is dict:
        require(isinstance(value, dict), f"{where} is an object")
        return {key: decode(arguments[1], item, arrays, where) for key, item in value.items()}
    if kind in (int, float, str, bool):
        return _decode_scalar(kind, value, where)
    require(isinstance(value, dict), f"{where} is an object")
    if dataclasses.is_dataclass(kind):
        return _decode_dataclass(kind, dict(value), arrays, where)
    return _decode_array(value, arrays, where)


def _decode_scalar(kind: type, value: Any, where: str) -> Any:
    require(type(value) is kind or (kind, type(value)) == (float, int), f"{where} is {kind.__name__}")
    if isinstance(value, str):
        require(not any(0xD800 <= ord(letter) < 0xE000 for letter in value), f"{where} is text")
    else:
        require(abs(value) < 2**62 if type(value) is int else math.isfinite(value), f"{where} is in range")
    return kind(value)


def _decode_dataclass(kind: Any, value: dict[str, Any], arrays: bytes, where: str) -> Any:
    if issubclass(kind, Op):
        import_all("hartool.ops")
        name = str(value.pop("op", None))
        require(name in Op.kinds and issubclass(Op.kinds[name], kind), f"{name!r} is a known operation")
        kind, where = Op.kinds[name], name
    hints, required = _fields(kind)
    require(required <= value.keys() <= hints.keys(), f"{where} has the fields {', '.join(hints)}")
    return kind(**{key: decode(hints[key], item, arrays, f"{where}.{key}") for key, item in value.items()})


@cache
def _fields(kind: Any) -> tuple[dict[str, Any], set[str]]:
    """The type of each field, and which have no default. A field with a default may be absent."""
    hints, fields = get_type_hints(kind), dataclasses.fields(kind)
    required = {f.name for f in fields if f.default is f.default_factory is dataclasses.MISSING}
    return {field.name: hints[field.name] for field in fields}, required


def _decode_array(value: dict[str, Any], arrays: bytes, where: str) -> Array:
    require(str(value.get("dtype")) in _DTYPES, f"{where} is an array of a known type")
    dtype = _DTYPES[value["dtype"]]
    shape = decode(tuple[int, ...], value.get("shape"), arrays, where)
    offset = decode(int, value.get("offset"), arrays, where)
    require(1 <= len(shape) <= 4 and all(0 <= size < 2**24 for size in shape), f"{where} has a valid shape")
    count = math.prod(shape)
    require(math.prod(max(size, 1) for size in shape) < 2**32, f"{where} has a valid shape")
    require(0 <= offset <= len(arrays) - count * dtype.itemsize, f"{where} lies within the file")
    return np.frombuffer(arrays, dtype, count, offset).reshape(shape).astype(value["dtype"])
