import dataclasses
import hashlib
import json
import struct
from pathlib import Path

import numpy as np
import pytest

from hartool import load_model, save_model
from hartool.errors import InputError
from hartool.graph import Op
from hartool.modelfile import FORMAT_VERSION, model_hash
from hartool.system.discovery import import_all
from support.cli import hartool
from support.motion import motion_model

STORED = Path(__file__).parents[1] / "contract" / "stored"


@pytest.fixture
def saved(tmp_path):
    save_model(motion_model("dpl"), tmp_path / "model.hartool")
    return tmp_path / "model.hartool"


def test_a_model_comes_back_whole(saved, tmp_path):
    loaded = load_model(saved)
    assert loaded.test == motion_model("dpl").test
    save_model(loaded, tmp_path / "again.hartool")
    assert (tmp_path / "again.hartool").read_bytes() == saved.read_bytes()


def test_there_is_a_stored_sample_of_each_format_version():
    versions = {struct.unpack_from("<I", path.read_bytes(), 8)[0] for path in STORED.glob("*.hartool")}
    assert versions == set(range(1, FORMAT_VERSION + 1))


def test_the_stored_samples_hold_every_operation():
    import_all("hartool.ops")
    stored = b"".join(path.read_bytes() for path in STORED.glob("*.hartool"))
    assert [kind for kind in Op.kinds if f'"op":"{kind}"'.encode() not in stored] == []


def with_description(content, change):
    """A file whose JSON was edited, and whose checksum is right."""
    _, version, size, arrays = struct.unpack_from("<8sIII", content)
    description = json.loads(content[20 : 20 + size])
    change(description)
    text = json.dumps(description).encode()
    body = struct.pack("<8sIII", content[:8], version, len(text), arrays) + text + content[20 + size : -32]
    return body + hashlib.sha256(body).digest()


DAMAGE = {
    "empty": (lambda content: b"", "truncated"),
    "cut short": (lambda content: content[:-100], "truncated"),
    "one bit": (lambda content: content[:-99] + bytes([content[-99] ^ 1]) + content[-98:], "altered"),
    "appended to": (lambda content: content + b"\n", "altered"),
    "newer": (
        lambda content: content[:8] + struct.pack("<I", FORMAT_VERSION + 1) + content[12:],
        "Upgrade hartool",
    ),
    "a pickle": (lambda content: b"\x80\x04\x95" + content, "not a hartool model file"),
    "a lost stage": (lambda c: with_description(c, lambda d: d["fixed"]["stages"].pop(0)), "valid model"),
    "an unknown operation": (
        lambda c: with_description(c, lambda d: d["fixed"]["stages"][0].update(op="later")),
        "'later' is a known operation",
    ),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_gets_one_message(saved, damage):
    change, cause = DAMAGE[damage]
    saved.write_bytes(change(saved.read_bytes()))
    outcome = hartool("export", saved, "-o", saved.parent / "c")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
    assert not (saved.parent / "c").exists()


@pytest.mark.parametrize("command", ["export", "inspect", "bench", "evaluate", "predict", "quantize"])
def test_a_missing_file_gets_one_message(tmp_path, command):
    outcome = hartool(
        command, tmp_path / "none.hartool", *[tmp_path] * (command not in ("export", "inspect"))
    )
    assert outcome.code == 2
    assert "none.hartool does not exist" in outcome.err


def test_saving_never_replaces_another_kind_of_file(tmp_path):
    (tmp_path / "walk.csv").write_text("x,y\n")
    with pytest.raises(InputError, match="not a model file"):
        save_model(motion_model("dpl"), tmp_path / "walk.csv")
    assert (tmp_path / "walk.csv").read_text() == "x,y\n"


def test_the_hash_tells_models_apart(saved):
    assert model_hash(load_model(saved)) == model_hash(motion_model("dpl")) != model_hash(motion_model("pca"))


def with_new_field(part, default, value):
    """`part` as a later release might hold it: its class has gained a field."""
    kind = type(part)
    added = dataclasses.field(default_factory=lambda: default)
    later = dataclasses.make_dataclass(kind.__name__, [("later", object, added)], bases=(kind,), frozen=True)
    return later(**vars(part), later=value)


@pytest.mark.parametrize(
    ("default", "other"), [(0, 1), (None, 0), ((), (1,)), (False, True), (np.zeros(2), np.ones(2))], ids=str
)
@pytest.mark.parametrize("part", ["encoding", "graph", "operation"])
def test_a_new_field_changes_the_hash_only_away_from_its_default(part, default, other):
    model = motion_model("dpl")

    def hash_with(value):
        if part == "encoding":
            change = {"encoding": with_new_field(model.encoding, default, value)}
        elif part == "graph":
            change = {"fixed": with_new_field(model.fixed, default, value)}
        else:
            segmenter = with_new_field(model.fixed.segmenter, default, value)
            change = {"fixed": dataclasses.replace(model.fixed, segmenter=segmenter)}
        return model_hash(dataclasses.replace(model, **change))

    assert hash_with(default) == model_hash(model) != hash_with(other)
