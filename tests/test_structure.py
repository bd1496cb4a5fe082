"""The tree stays one that a newcomer can read."""

import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = [
    path for top in ("core", "train", "quantize", "codegen", "host") for path in (ROOT / top).rglob("*.py")
]
ONE_FILE_EACH = {"ops", "models", "commands", "views", "api", "public"}
"""These hold a file for each operation, model, command, view or public set."""


def test_no_class_name_has_two_meanings():
    homes = defaultdict(list)
    for path in SOURCES:
        for name in re.findall(r"^class ([A-Za-z]\w*)", path.read_text("utf-8"), re.MULTILINE):
            homes[name].append(str(path.relative_to(ROOT)))
    assert len(homes) > 100
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_folder_is_a_heap():
    modules = defaultdict(list)
    for path in SOURCES:
        if path.stem != "__init__" and path.parent.name not in ONE_FILE_EACH:
            modules[str(path.parent.relative_to(ROOT))].append(path.stem)
    assert {folder: names for folder, names in modules.items() if len(names) > 11} == {}
