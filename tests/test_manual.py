"""The manual builds, is current, and its commands run."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer

from hartool.host.cli.app import app
from hartool.host.cli.catalogue import LISTINGS
from support.cli import hartool
from support.needs import package

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
GUIDES = sorted((DOCS / "guides").glob("*.md"))
PAGES = [*ROOT.glob("*.md"), *DOCS.rglob("*.md"), *(ROOT / "examples").rglob("*.md")]
NEEDED = {"android": "tensorflow", "own-model": "onnxruntime"}


def text_of(page):
    return page.read_text("utf-8")


def parsed(words):
    """Raises if the command does not take these words."""
    command = typer.main.get_command(app)
    while hasattr(command, "commands"):
        command, words = command.commands[words[0]], words[1:]
    return command.make_context("hartool", words)


def without_hardware(words):
    """The nearest that runs here, or None if that would need a sensor or an Arduino core."""
    if words[0] == "record" or "xiao-nrf52840-sense" in words:
        return None
    words = [word for word in words if word not in ("--port", "auto")]
    return [*words, *{"flash": ["--dry-run"], "search": ["--trials", "1", "--jobs", "1"]}.get(words[0], [])]


def write_network(path):
    from onnx import helper, numpy_helper, save

    nodes = [helper.make_node("Flatten", ["x"], ["flat"]), helper.make_node("MatMul", ["flat", "w"], ["y"])]
    weights = numpy_helper.from_array(
        np.random.default_rng(0).standard_normal((96, 2)).astype(np.float32), "w"
    )
    ends = (
        [helper.make_tensor_value_info(name, 1, shape)] for name, shape in (("x", [1, 32, 3]), ("y", [1, 2]))
    )
    graph = helper.make_graph(nodes, "own", *ends, [weights])
    save(helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)]), path)


def write_what_the_reader_brings(text):
    subprocess.run([sys.executable, ROOT / "examples" / "wrist" / "simulate.py", "."], check=True)
    if "data.csv" in text:
        tables = (
            pd.read_csv(path).assign(subject=path.stem) for path in sorted(Path("recordings").iterdir())
        )
        pd.concat(tables).query("label in ('sit', 'walk')").to_csv("data.csv", index=False)
    if "day.csv" in text:
        signal = runpy.run_path(ROOT / "examples" / "ecg" / "simulate.py")["simulate"](1)[0]
        pd.DataFrame({"time (s)": np.arange(len(signal)) / 250, "ecg (mV)": signal}).to_csv(
            "day.csv", index=False
        )
    if "net.onnx" in text:
        write_network("net.onnx")
    if "model.hartool" in text and "hartool train" not in text:
        assert hartool("train", "recordings", "--classes", "sit,walk").code == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [ROOT / "README.md", DOCS / "tutorial.md", *GUIDES], ids=lambda page: page.stem
)
def test_the_commands_of_a_page_run(page, tmp_path, monkeypatch):
    package(NEEDED.get(page.stem, "hartool"))
    monkeypatch.chdir(tmp_path)
    write_what_the_reader_brings(text := text_of(page))
    lines = "".join(re.findall(r"(?s)```sh\n(.*?)```", text)).splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if not line.startswith("pip install")]
    assert commands
    for program, *words in commands:
        assert program == "hartool"
        if runnable := without_hardware(words):
            done = hartool(*runnable)
            assert done.code == 0, (words, done.err)
        else:
            parsed(words)
    for code in re.findall(r"(?s)```python\n(.*?)```", text):
        exec(code, {})


@pytest.mark.slow
def test_the_site_builds_without_a_warning(tmp_path):
    package("mkdocs")
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_the_generated_pages_are_current():
    """If not, run `make docs`."""
    pages = runpy.run_path(ROOT / "manual" / "generate.py")["pages"]()
    assert [path.name for path, text in pages.items() if text_of(path) != text] == []


def test_links_lead_to_files_and_the_index_lists_every_page():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http|#)([^)#]+)", text_of(page))]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
    index = DOCS / "index.md"
    assert {index, *(DOCS / link for page, link in links if page == index)} == set(DOCS.rglob("*.md"))


def test_no_table_of_a_benchmark_is_empty_or_outside_the_results():
    tables = [
        (page, found[2])
        for page in PAGES
        for found in re.finditer(r"(?s)<!-- ([\w-]+) -->(.*?)<!-- /\1 -->", text_of(page))
    ]
    assert {(page.parent.name, bool(table.strip())) for page, table in tables} == {("results", True)}


def test_the_readme_and_the_guides_are_short():
    assert len(text_of(ROOT / "README.md").splitlines()) < 100
    assert sum(len(text_of(page).split()) for page in GUIDES) < 7000


@pytest.mark.parametrize("command", LISTINGS)
def test_help_is_plain_and_its_example_is_taken(command):
    done = hartool(*command.split(), "-h")
    assert done.code == 0
    assert not re.search(r"<\w+|\{|None", done.out)
    example = shlex.split(re.search(r"Example: hartool (.*)", done.out)[1])
    assert parsed(example)
    assert all(re.search(rf"{flag}\b", done.out) for flag in LISTINGS[command].usual.split())


def test_help_lists_every_command_and_keeps_rare_options_out_of_the_way():
    listing = hartool("-h").out
    assert all(f"\n  {name} " in listing for name in typer.main.get_command(app).commands)
    usual, every = (hartool("train", flag).out for flag in ("--help", "--help-all"))
    assert "hf-svm" in usual
    assert "--separator" not in usual
    assert "--separator" in every
    assert "hf-svm" in hartool("models", "--json").json["models"]
