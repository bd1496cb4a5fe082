"""The examples run as their pages say."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hartool import load_model
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from support.needs import package, tool

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize(
    ("script", "printed", "header"),
    [
        ("from_python.py", r"(\d+) of \1 results are bit-exact", "shoulder/shoulder.h"),
        ("own_estimator.py", "100.0% of the rows", "wine/wine.h"),
    ],
)
def test_a_script_runs(tmp_path, monkeypatch, capsys, script, printed, header):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / script))
    assert re.search(printed, capsys.readouterr().out)
    assert (tmp_path / header).is_file()


@pytest.mark.parametrize(
    ("example", "printed"),
    [
        ("export", "sample 127: rest"),
        ("interrupt", r"(?s)sample \d+: rest.*\d+ samples were lost"),
        ("ecg", r"Bit-exact +([\d,]+) of \1 "),
        ("wrist", r"(?s)Event F1 +100.*T09:00,walk"),
    ],
)
def test_the_commands_of_a_page_run(tmp_path, example, printed):
    tool("cc")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (commands,) = re.findall(
        r"```sh\n(.*?)```", (EXAMPLES / example / "README.md").read_text("utf-8"), re.DOTALL
    )
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [tool("sh"), "-ec", commands],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert re.search(printed, done.stdout)


def test_the_notebook_runs_and_shows_tables_pictures_and_progress(tmp_path):
    package("nbclient")
    from nbclient import NotebookClient
    from nbformat import read

    notebook, messages = read(EXAMPLES / "notebook.ipynb", 4), []

    class Client(NotebookClient):
        def process_message(self, message, *where):
            messages.append(str(message["content"]))
            return super().process_message(message, *where)

    Client(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = "".join(
        each.get("data", {}).get("text/html", "")
        for cell in notebook.cells
        for each in cell.get("outputs", ())
    )
    assert re.search(r"(?s)<img.*Recall.*([\d,]+) of \1 results", shown)
    assert "<progress" in "".join(messages)
    assert "<progress" not in shown
    assert (tmp_path / "shoulder" / "model.h").is_file()


@pytest.mark.parametrize("name", ["model.h", "model.c", "model_params.h"])
def test_the_kept_export_is_current(name):
    """If not, export `examples/export/model.hartool` and copy these three files."""
    made = generate(load_model(EXAMPLES / "export" / "model.hartool"), TARGETS["cortex-m4"]).files[name]
    kept = (EXAMPLES / "export" / name).read_text("utf-8")
    assert re.sub(r"RUNTIME != \w+", "", kept) == re.sub(r"RUNTIME != \w+", "", made)
