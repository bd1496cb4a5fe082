import re
from contextlib import chdir, suppress

import pytest

from contract.adapter import command_line, listening, package
from contract.inputs import released, write_inputs

COMMANDS = [
    "train motion -o again.hartool",
    "train ecg -o again.hartool",
    "train rows.csv --segment rows --model linear -o again.hartool",
    "inspect motion",
    "inspect ecg",
    "inspect model.hartool",
    "inspect beats.hartool",
    "quantize model.hartool motion --bits 8 -o again.hartool",
    "evaluate model.hartool motion",
    "evaluate beats.hartool ecg",
    "predict model.hartool motion",
    "predict model.hartool motion --runs --float",
    "predict beats.hartool ecg",
    "segment motion --clusters 3",
    "export",
    "export --format arduino -o library",
    "export --target tflite -o android",
    "boards",
    "build --board nrf52840-dk",
    "flash --board nrf52840-dk --dry-run",
    "bench model.hartool motion --subjects 1 --profile",
    "bench model.hartool motion --subjects 1 --burst 8 --limit 5",
    "bench beats.hartool ecg --limit 12",
    "record --label walk -o take.csv --port URL",
    "data list",
    "compare motion --models linear,knn --folds 2 --jobs 1",
    "search motion --trials 2 --models linear --folds 2 --jobs 1 --flash 64k -o found.hartool",
    "demo",
]
SLOW = ("export --target tflite", "compare", "search", "demo")
TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "list", dict: "object"}


def prepare(folder):
    with chdir(write_inputs(folder)):
        assert command_line("train", "motion").code == 0
        assert command_line("train", "ecg", "-o", "beats.hartool").code == 0
    return folder


def print_samples(connection):
    """Until the host has its few samples and hangs up."""
    connection.settimeout(0.01)
    while True:
        connection.sendall(b"x:0.1 y:0.2 z:0.9\n")
        with suppress(TimeoutError):
            if not connection.recv(1):
                return


def printed(command):
    if "URL" not in command:
        return command_line(*command.split(), "--json").json
    with listening(print_samples) as url:
        return command_line(*command.replace("URL", url).split(), "--seconds", 0.5, "--json").json


def key_types(value, path=""):
    """Each path in a JSON value, as `a.b[].c`, with the type of what is there. Null is any type."""
    found = {path: TYPES.get(type(value))}
    if isinstance(value, dict):
        # Which records are held out for the test is not promised.
        inner = [(f"{path}.{re.sub('simulated[0-9]', 'RECORD', key)}", item) for key, item in value.items()]
    else:
        inner = [(f"{path}[]", item) for item in value] if isinstance(value, list) else []
    for place, item in inner:
        found |= {key: found.get(key) or kind for key, kind in key_types(item, place).items()}
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return prepare(tmp_path_factory.mktemp("contract"))


@pytest.mark.parametrize(
    "command", [pytest.param(c, marks=[pytest.mark.slow] * c.startswith(SLOW)) for c in COMMANDS]
)
def test_a_command_prints_the_keys_that_it_printed(folder, monkeypatch, command):
    if "tflite" in command:
        package("tensorflow")
    monkeypatch.chdir(folder)
    now = key_types(printed(command))
    lost = {
        path: kind
        for path, kind in released("keys")[command].items()
        if path not in now or kind not in (None, now[path])
    }
    assert lost == {}


@pytest.mark.parametrize(
    ("command", "written"),
    [
        ("export", "export/model.h"),
        ("export", "export/CMakeLists.txt"),
        ("build --board nrf52840-dk", "firmware/nrf52840-dk.hex"),
    ],
)
def test_files_go_where_they_went(folder, monkeypatch, command, written):
    monkeypatch.chdir(folder)
    assert command_line(*command.split()).code == 0
    assert (folder / written).is_file()


def test_the_boards_are_still_known():
    assert {board["name"] for board in printed("boards")["boards"]} >= set(released("names")["boards"])


def test_the_public_sets_are_still_known():
    now = {each["name"]: set(each["tasks"]) for each in printed("data list")["sets"]}
    for name, tasks in released("names")["sets"].items():
        assert now[name] >= set(tasks)
