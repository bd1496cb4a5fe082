"""`hartool export`"""

from pathlib import Path
from typing import Annotated

import typer

from hartool.codegen.targets import DEFAULT_TARGET, TARGETS, TFLITE
from hartool.host.cli.console import JsonFlag, hint, print_facts, print_json
from hartool.host.cli.device_options import OptionalModel
from hartool.host.cli.flags import DEFAULT_MODEL


def export(
    model: OptionalModel = DEFAULT_MODEL,
    target: Annotated[
        str, typer.Option(metavar="T", help=f"One of {', '.join(TARGETS)}, or {TFLITE} for Android.")
    ] = DEFAULT_TARGET,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write into.")
    ] = Path("export"),
    name: Annotated[
        str, typer.Option(metavar="PREFIX", help="The prefix of the files and the functions.")
    ] = "model",
    layout: Annotated[
        str,
        typer.Option(
            "--format", metavar="c|arduino", help="Plain C, or a library for Arduino and PlatformIO."
        ),
    ] = "c",
    force: Annotated[
        bool, typer.Option("--force", help="Export even if fixed point disagrees with float.")
    ] = False,
    quantize: Annotated[
        bool,
        typer.Option("--quantize", help="For tflite: store the classifier's weights as integers, as C does."),
    ] = False,
    axes: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y,Z", help="The board's axis for each of the model's, such as --axes=-y,x,z."
        ),
    ] = None,
    queue: Annotated[
        int,
        typer.Option(
            metavar="N",
            help="Let this many samples wait between an interrupt and the poll.",
            show_default=False,
        ),
    ] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Write a model as C or TFLite, from raw samples to label."""
    from hartool.host.api.export import run_export
    from hartool.host.cli.views.cost import cost_facts
    from hartool.host.export import ExportRequest
    from hartool.host.figures import cost_json
    from hartool.modelfile import load_model

    request = ExportRequest(load_model(model), output, target, name, force, quantize, queue)
    files, package = run_export(request, layout, axes)
    cost, core = package.cost, request.core if package.cost else None
    if as_json:
        found = {"target": target.lower(), "files": list(map(str, files))}
        print_json(found | ({"cost": cost_json(cost)} if cost else {}))
    elif cost and core:
        passed = f"passed on an emulated {cost.stand_in or core.core}"
        print_facts({**package.facts, "Self-test": passed, **cost_facts(cost)})
    else:
        print_facts({**package.facts})
    if core:
        hint(
            "bench",
            model,
            "DATA",
            *(("--target", core.name) if core.emulator else ("--qemu", core.qemu_board)),
        )
    elif tflite := next((file for file in files if file.suffix == ".tflite"), None):
        hint("evaluate", tflite, "DATA")
