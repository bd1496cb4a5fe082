"""hartool as it is installed, outside the checkout. The environments borrow this one's dependencies."""

import json
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from support.device import succeeds
from support.needs import tool

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
STAGES = {
    "core": "hartool",
    **{name: f"hartool/{name}" for name in ("train", "quantize", "codegen", "firmware", "host")},
}
PIP = [sys.executable, "-m", "pip"]


def sources():
    found = (path for stage in STAGES for path in (ROOT / stage).rglob("*"))
    return [path.relative_to(ROOT) for path in found if path.is_file() and "__pycache__" not in path.parts]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    copy = tmp_path_factory.mktemp("checkout")
    for path in [*sources(), Path("pyproject.toml"), Path("README.md"), Path("LICENSE"), Path(".gitignore")]:
        (copy / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / path, copy / path)
    return copy


def demo_from(requirement, folder):
    venv.create(folder / "venv")
    scripts = next(path for path in (folder / "venv" / "bin", folder / "venv" / "Scripts") if path.is_dir())
    borrowed = [path for path in sys.path if path.endswith("site-packages")]
    (next((folder / "venv").rglob("site-packages")) / "borrowed.pth").write_text("\n".join(borrowed))
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    succeeds([scripts / "python", "-m", "pip", "install", *options, requirement], folder)
    assert (
        str(folder) in succeeds([scripts / "python", "-c", "import hartool; print(hartool)"], folder).decode()
    )
    return scripts / "hartool", "demo"


def test_the_wheel_holds_every_source_and_runs_the_demo(checkout, tmp_path):
    succeeds(
        [*PIP, "wheel", "--no-deps", "--no-index", "--no-build-isolation", "-w", tmp_path, checkout], tmp_path
    )
    wheel = next(tmp_path.glob("*.whl"))
    wanted = {"/".join([STAGES[path.parts[0]], *path.parts[1:]]) for path in sources()}
    assert wanted - set(zipfile.ZipFile(wheel).namelist()) == set()
    printed = succeeds(demo_from(wheel, tmp_path), tmp_path).decode()
    assert printed.startswith("Bit-exact")
    assert all(f"\n{fact}" in printed for fact in ("Accuracy", "Instructions", "Flash", "RAM"))
    assert (tmp_path / "hartool-demo" / "watch.zip").stat().st_size < 2_000_000


def test_a_git_url_installs_and_runs_the_demo(checkout, tmp_path):
    git = [
        tool("git"),
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
        succeeds([*git, *words], checkout)
    found = json.loads(succeeds([*demo_from(f"git+{checkout.as_uri()}", tmp_path), "--json"], tmp_path))
    assert found["bench"]["bit_exact"] == found["bench"]["n"] > 100
    assert found["bench"]["device_accuracy"] == found["test"]["fixed_accuracy"] > 0.8


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", "from hartool.host.cli.app import main; main(['--help'])"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {
        "numpy",
        "scipy",
        "sklearn",
        "pandas",
        "jinja2",
        "matplotlib",
        "unicorn",
        "tensorflow",
    }
