import subprocess
from pathlib import Path

import numpy as np
import pytest

from contract.adapter import command_line, tool
from contract.inputs import released, stored

FLAGS = ["-std=c99", "-Wall", "-Werror", "-DGAIT_TRACE", "-DGAIT_NO_ASM"]


def client_output(name, target, folder):
    model, then = stored(name)
    assert command_line("export", model, "--target", target, "--name", "gait", "-o", folder).code == 0
    sources = [Path(__file__).with_name("client.c"), *folder.glob("*.c")]
    defines = ["-DHEARTBEATS"] * ("heartbeats" in name)
    subprocess.run(
        [tool("gcc"), *FLAGS, *defines, "-I", folder, *sources, "-o", folder / "client"], check=True
    )
    readings = then["samples"].astype(np.float32).tobytes()
    done = subprocess.run([folder / "client"], input=readings, capture_output=True, check=True)
    return done.stdout.decode().splitlines()


@pytest.mark.parametrize("target", ["cortex-m4", "portable"])
@pytest.mark.parametrize("name", released("client"))
def test_a_program_for_the_released_api_prints_what_it_printed(name, target, tmp_path):
    assert client_output(name, target, tmp_path) == released("client")[name]


def test_the_header_defines_the_macros_of_epochs(tmp_path):
    assert command_line("export", stored("version1_epochs_far_apart")[0], "-o", tmp_path, "--force").code == 0
    (tmp_path / "use.c").write_text('#include "model.h"\nint samples[] = {MODEL_WINDOW, MODEL_PEAK_DELAY};\n')
    subprocess.run([tool("gcc"), "-c", "use.c"], cwd=tmp_path, check=True)
