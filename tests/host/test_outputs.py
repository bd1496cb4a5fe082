"""Outputs that cannot be written, or that are no plain files."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from hartool import load_model, save_model
from support.cli import hartool
from support.ecg import ecg_model
from support.motion import motion_model

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs FIFOs, symlinks and /dev/full")
MAIN = "from hartool.host.cli.app import main; main()"
OUTPUTS = [
    "train NONE -o OUT.hartool",
    "quantize MODEL NONE -o OUT.hartool",
    "search NONE -o OUT.hartool",
    "train NONE --report OUT.html",
    "bench MODEL NONE --report OUT.html",
    "compare NONE --report OUT.html",
    "predict BEATS NONE --annotations OUT.cls",
    "inspect NONE --plot OUT.png",
    "build MODEL --board nrf52840-dk --cc NONE -o OUT.d",
    "record --label walk --port NONE -o OUT.csv",
]
"""NONE does not exist, so a command that has begun its work complains of that."""


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_model(motion_model("dpl"), "MODEL")


def in_new_process(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=120, check=False, **options)


@pytest.mark.parametrize("place", ["under a file", "a pipe", "a loop of links", "no room for files"])
@pytest.mark.parametrize("command", OUTPUTS)
def test_an_unwritable_output_is_refused_before_the_work(command, place):
    if "BEATS" in command:
        save_model(ecg_model(), "BEATS")
    *words, name = command.split()
    if place == "a pipe":
        os.mkfifo(name)
    elif place == "a loop of links":
        Path(name).symlink_to(name)
    else:  # Even root can make no file in /proc.
        name = f"{'MODEL' if place == 'under a file' else '/proc'}/new/{name}"
    outcome = hartool(*words, name)
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert f"Cannot write {name}" in outcome.err


def test_a_pipe_among_the_files_of_an_export_is_refused():
    os.mkfifo("model.h")
    outcome = hartool("export", "MODEL", "-o", ".")
    assert outcome.code == 2
    assert "model.h exists, and hartool did not write it" in outcome.err
    assert not Path("model.c").exists()


@pytest.mark.parametrize("exists", [True, False])
def test_a_symlink_is_written_through(exists):
    if exists:
        save_model(motion_model("pca"), "kept/v1.hartool")
    Path("latest.hartool").symlink_to("kept/v1.hartool")
    save_model(motion_model("dpl"), "latest.hartool")
    assert Path("latest.hartool").is_symlink()
    assert load_model("kept/v1.hartool").training["model"] == "dpl"


def test_the_next_run_removes_what_a_killed_one_left(tmp_path):
    killed = "import os; from hartool import load_model, save_model; os.fsync = lambda _: os._exit(9)"
    killed += "; save_model(load_model('MODEL'), 'a')"
    assert in_new_process(killed).returncode == 9
    assert len(list(tmp_path.iterdir())) == 2
    save_model(motion_model("dpl"), "b")
    assert {path.name for path in tmp_path.iterdir()} == {"MODEL", "b"}


@pytest.mark.slow
def test_the_next_build_removes_the_folder_of_a_killed_one(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    build, env = ("build", "MODEL", "--board", "nrf52840-dk"), os.environ | {"TMPDIR": str(temporary)}
    killed = f"import os, subprocess; subprocess.run = lambda *a, **k: os._exit(9); {MAIN}"
    assert in_new_process(killed, *build, env=env).returncode == 9
    assert list(temporary.glob("hartool*"))
    assert in_new_process(MAIN, *build, env=env).returncode == 0
    assert not list(temporary.glob("hartool*"))


@pytest.mark.slow
@pytest.mark.parametrize("command", ["predict", "train --help"])
def test_a_full_disk_under_stdout_gets_one_message(files, command):
    with Path("/dev/full").open("w") as full:
        done = in_new_process(MAIN, *command.split(), *files, stdout=full)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("Error: Cannot write to standard output: No space left")
    assert "Traceback" not in done.stderr


def test_a_closed_stdout_is_no_success():
    done = in_new_process(MAIN, "boards", "--json", preexec_fn=lambda: os.close(1))
    assert done.returncode == 2
    assert "it is closed" in done.stderr


def test_a_reader_that_has_left_gets_no_complaint():
    reader, writer = os.pipe()
    os.close(reader)
    done = in_new_process(MAIN, "boards", "--json", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "")
