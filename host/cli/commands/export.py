"""`hartool export`"""

from pathlib import Path
from typing import Annotated

import typer

from hartool.codegen.targets import DEFAULT_TARGET, TARGETS, TFLITE
from hartool.host.cli.console import JsonFlag, hint, print_facts, print_json, say
from hartool.host.cli.device_options import OptionalModel
from hartool.host.cli.flags import DEFAULT_MODEL
from hartool.host.cli.views.android import show_android_export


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
    as_json: JsonFlag = False,
) -> None:
    """Write a model as C or TFLite, from raw samples to label."""
    from hartool.codegen.targets import find_target
    from hartool.errors import HartoolError
    from hartool.host.api import export as exporting
    from hartool.host.bench.cost import measure_cost
    from hartool.host.cli.views.cost import cost_facts
    from hartool.host.device.emulator import is_emulated
    from hartool.host.figures import cost_json
    from hartool.host.toolchain.boards import qemu_board_for
    from hartool.modelfile import load_model

    loaded = load_model(model)
    files = exporting.export(loaded, output, target, name=name, format=layout, force=force, quantize=quantize)
    if target.lower() == TFLITE:
        show_android_export(files, as_json)
        return
    core = find_target(target)
    try:
        cost = measure_cost(loaded, core)
    except HartoolError as error:
        cost = None
        say("Warning", f"The export is written, but was not run. {error}", "bold yellow")
    if as_json:
        print_json({"target": core.name, "files": list(map(str, files)), "cost": cost and cost_json(cost)})
    else:
        facts = {"Exported": f"{len(files)} files in {output}; start with {output / name}.h"}
        if layout == "arduino":
            facts["Exported"] = f"the library {output / name}; copy it into your sketchbook's `libraries`"
        if cost:
            facts |= {"Self-test": f"passed on an emulated {cost.stand_in or core.core}", **cost_facts(cost)}
        print_facts(facts)
    device = ("--target", core.name) if is_emulated(core) else ("--qemu", qemu_board_for(core).name)
    hint("bench", model, "DATA", *device)
