"""A damaged model file gives a message or an answer, also when its checksum was made to match."""

import hashlib
import json
import random
import struct

import pytest

from hartool import save_model
from support.cli import hartool
from support.motion import motion, motion_model, write_csv
from support.mutation import mutated

VALUES = (
    None,
    True,
    0,
    1,
    -1,
    2,
    7,
    64,
    8192,
    1 << 24,
    1 << 31,
    1 << 61,
    0.5,
    -0.0,
    1e-300,
    1e308,
    "",
    "x",
    "\x1b[2J",
    [],
    [[]],
    {},
)


def parts_of(path):
    content = path.read_bytes()
    magic, version, described, stored = struct.unpack_from("<8sIII", content)
    return (magic, version), json.loads(content[20 : 20 + described]), content[20 + described :][:stored]


def sealed(start, description, arrays):
    text = json.dumps(description).encode()
    body = struct.pack("<8sIII", *start, len(text), len(arrays)) + text + arrays
    return body + hashlib.sha256(body).digest()


def places(value):
    """Every (container, key) in a JSON value."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    return [place for key in keys for place in [(value, key), *places(value[key])]]


def tampered(path, rng):
    start, description, arrays = parts_of(path)
    everywhere = places(description)
    (container, key), (other, other_key) = rng.choices(everywhere, k=2)
    kind = rng.random()
    if kind < 0.1:
        del container[key]
    elif kind < 0.2:
        container[key] = json.loads(json.dumps(other[other_key]))
    elif kind < 0.4:
        changed = bytearray(arrays)
        for at in rng.choices(range(len(arrays)), k=rng.choice([1, 20])):
            changed[at] = rng.choice([0, 127, 128, 255])
        arrays = bytes(changed)
    elif kind < 0.6 and type(container[key]) is int:
        container[key] += rng.choice([-8, -1, 1, 8])
    else:
        container[key] = rng.choice(VALUES)
    return sealed(start, description, arrays)


@pytest.mark.parametrize("name", ["dpl", "pca", "dbn"])
@pytest.mark.slow
def test_a_tampered_model_is_used_or_refused(tmp_path, name):
    data, whole, path = (
        write_csv(motion(1, 4), tmp_path / "data"),
        tmp_path / "whole.hartool",
        tmp_path / "m.hartool",
    )
    save_model(motion_model(name), whole)
    rng, codes = random.Random(name), set()
    for _ in range(50):
        path.write_bytes(tampered(whole, rng))
        codes.add(code := hartool("inspect", path, *rng.choice([[], ["--json"]])).code)
        if code == 0:
            codes.add(hartool(rng.choice(["predict", "evaluate"]), path, data, "--json").code)
    assert codes == {0, 2}


def test_any_damage_to_the_bytes_is_refused(tmp_path):
    save_model(motion_model("dpl"), path := tmp_path / "m.hartool")
    rng, whole = random.Random(0), path.read_bytes()
    for _ in range(50):
        path.write_bytes(content := mutated(whole, rng))
        assert hartool("inspect", path).code == (0 if content == whole else 2)
