"""Optional tools and data. Without one a test skips, except in CI, where it fails."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"CI must provide {what}")
    pytest.skip(f"needs {what}")


def tool(name):
    return shutil.which(name) or missing(name)


def package(name):
    if find_spec(name) is None:
        missing(f"the package {name}")


def folder(variable, name=""):
    root = os.environ.get(variable)
    if not root or not (Path(root) / name).is_dir():
        missing(f"{name or 'a folder'} in ${variable}")
    return Path(root) / name


def reference_data(name):
    return folder("HARTOOL_DATA", name)
