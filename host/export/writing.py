"""Putting an export's files into a folder that may hold the user's own."""

import os
from collections.abc import Mapping
from pathlib import Path

from hartool.codegen.c.generate import MARK
from hartool.codegen.tflite.manifest import MANIFEST
from hartool.errors import InputError
from hartool.system.atomic import write_files


def write_export(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write all `files` or none. Nothing is removed, and only files that an export wrote are replaced."""
    contents = {
        folder / name: text.encode() if isinstance(text, str) else text for name, text in files.items()
    }
    for path in contents:
        if is_foreign(path):
            raise InputError(
                f"{path} exists, and hartool did not write it.",
                "Choose another folder with -o, or move that file.",
            )
    write_files(contents)
    return list(contents)


def is_foreign(path: Path) -> bool:
    if not os.path.isfile(path):  # noqa: PTH113, since Path's raises for some names
        return os.path.lexists(path) and not os.path.isdir(path)  # noqa: PTH112
    try:
        with path.open("rb") as file:
            if path.suffix == ".tflite":
                return MANIFEST.encode() not in file.read()
            return MARK.encode() not in file.readline(512)
    except OSError:
        return True
