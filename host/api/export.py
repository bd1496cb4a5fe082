"""Writing a model's C, or its files for Android, into a folder."""

import os
from collections.abc import Mapping
from pathlib import Path

from hartool.codegen.arduino import arduino_library
from hartool.codegen.c.generate import MARK, generate
from hartool.codegen.rendering import render
from hartool.codegen.targets import DEFAULT_TARGET, TFLITE, find_target
from hartool.codegen.tflite.convert import has_tflite_form
from hartool.codegen.tflite.manifest import MANIFEST
from hartool.errors import CheckError, InputError
from hartool.host.android.export import android_files
from hartool.host.export.sketches import imu_readings, warn_of_guesses
from hartool.host.toolchain.boards import DEFAULT_BAUD
from hartool.model import Model
from hartool.quantize.losses import excessive_loss
from hartool.system.atomic import write_files

FORMATS = ("c", "arduino")
_CMAKE = "CMakeLists.txt"


def export(
    model: Model,
    folder: str | os.PathLike[str],
    target: str = DEFAULT_TARGET,
    *,
    name: str = "model",
    format: str = "c",
    force: bool = False,
    quantize: bool = False,
) -> list[Path]:
    """Write `model` as C, and return the files. Unless `force`, refuse one that lost too much in fixed point.

    The `format` arduino writes a library, as the folder `name` inside `folder`. The target `tflite` is in
    float32 or, with `quantize`, has the classifier's weights as integers.
    """
    if format not in FORMATS:
        raise InputError(f"There is no format '{format}'.", f"Choose {' or '.join(FORMATS)}.")
    if target.lower() == TFLITE:
        if format != FORMATS[0]:
            raise InputError(f"The target {TFLITE} has no format '{format}'.", "Leave --format out.")
        if not force and (quantize or not has_tflite_form(model)):
            check_agreement(model)
        return write_export(Path(folder), android_files(model, name, quantize=quantize))
    core, channels = find_target(target), model.signature.channels
    if format == "arduino":
        library = arduino_library(model, core, name, imu_readings(channels), DEFAULT_BAUD)
        files = {f"{name}/{path}": text for path, text in library.items()}
        if model.signature.rate_hz:
            warn_of_guesses(channels)
    else:
        files = generate(model, core, name).files | {_CMAKE: render(f"{_CMAKE}.j2", name=name)}
        if _is_foreign(Path(folder, _CMAKE)):  # the user's own, which builds the folder already
            del files[_CMAKE]
    if not force:
        check_agreement(model)
    return write_export(Path(folder), files)


def check_agreement(model: Model) -> None:
    if loss := excessive_loss(model):
        raise CheckError(loss.cause, f"{loss.remedy} To go on anyway, give --force.")


def write_export(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write all `files` or none. Nothing is removed, and only files that an export wrote are replaced."""
    contents = {
        folder / name: text.encode() if isinstance(text, str) else text for name, text in files.items()
    }
    for path in contents:
        if _is_foreign(path):
            raise InputError(
                f"{path} exists, and hartool did not write it.",
                "Choose another folder with -o, or move that file.",
            )
    write_files(contents)
    return list(contents)


def _is_foreign(path: Path) -> bool:
    if not os.path.isfile(path):  # noqa: PTH113, since Path's raises for some names
        return os.path.lexists(path) and not os.path.isdir(path)  # noqa: PTH112
    try:
        with path.open("rb") as file:
            if path.suffix == ".tflite":
                return MANIFEST.encode() not in file.read()
            return MARK.encode() not in file.readline(512)
    except OSError:
        return True
