"""Writing a model's C, or its files for Android, into a folder."""

import os
from dataclasses import replace
from pathlib import Path

from hartool.codegen.targets import DEFAULT_TARGET, TFLITE
from hartool.errors import InputError
from hartool.host.api.signatures import checking, given_model
from hartool.host.export import DEFAULT_FORMAT, ExportRequest, Package, find_exporter
from hartool.host.export.axes import with_axes
from hartool.host.export.writing import write_export
from hartool.model import Model
from hartool.system.atomic import check_writable


@checking
def export(
    model: Model | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    target: str = DEFAULT_TARGET,
    *,
    name: str = "model",
    format: str = DEFAULT_FORMAT,
    force: bool = False,
    quantize: bool = False,
    axes: str | None = None,
    queue: int = 0,
) -> list[Path]:
    """Write `model` as C, and return the files. Unless `force`, refuse one that lost too much in fixed point.

    The export is run first, and nothing is written if it fails its self-test. The `format` arduino writes a library,
    as the folder `name` inside `folder`. The target `tflite` is in float32 or, with `quantize`, has the classifier's
    weights as integers. `axes`, such as "-y,x,z", says what the model's x, y and z are on the board. With
    a `queue`, that many samples can wait between an interrupt and `model_poll`.
    """
    request = ExportRequest(given_model(model, Model), Path(folder), target, name, force, quantize, queue)
    return run_export(request, format, axes)[0]


def run_export(request: ExportRequest, format: str, axes: str | None = None) -> tuple[list[Path], Package]:
    make = find_exporter(request.target, format)
    if request.queue and request.target.lower() == TFLITE:
        raise InputError(f"--queue is for C, and not for the target {TFLITE}.", "Leave it out.")
    check_writable(request.folder, folder=True)
    package = make(request if axes is None else replace(request, model=with_axes(request.model, axes)))
    return write_export(request.folder, package.files), package
