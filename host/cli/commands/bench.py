"""`hartool bench`"""

from typing import Annotated

import typer

from hartool.codegen.targets import TARGETS
from hartool.host.cli.console import JsonFlag, ReportOption, print_json
from hartool.host.cli.data_options import DataArgument, with_data_options
from hartool.host.cli.device_options import BaudOption, CompilerOption
from hartool.host.cli.model_options import ModelArgument
from hartool.train.data.options import DataOptions


@with_data_options
def bench(
    model: ModelArgument,
    data: DataArgument,
    target: Annotated[
        str | None,
        typer.Option(
            "--target", metavar="T", help=f"The emulator's core: {', '.join(TARGETS)}. Default: cortex-m4."
        ),
    ] = None,
    qemu: Annotated[
        str | None, typer.Option(metavar="BOARD", help="Run on this board under QEMU; see `hartool boards`.")
    ] = None,
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="Use the board on this serial port or URL, or `auto`."),
    ] = None,
    baud: BaudOption = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Give up after this long without an answer.")
    ] = None,
    pace: Annotated[
        bool, typer.Option("--pace", help="Send samples at their real rate, and count missed deadlines.")
    ] = False,
    cc: CompilerOption = None,
    limit: Annotated[int | None, typer.Option(metavar="N", help="Stop after this many results.")] = None,
    burst: Annotated[
        int,
        typer.Option(
            metavar="N", help="Feed this many samples at a time and poll, in place of pushing each."
        ),
    ] = 0,
    profile: Annotated[bool, typer.Option("--profile", help="Show the cost of each stage.")] = False,
    report: ReportOption = None,
    as_json: JsonFlag = False,
    *,
    options: DataOptions,
) -> None:
    """Stream recordings through the model's firmware, and compare it with the references and the labels."""
    from hartool.host.api import bench as benching
    from hartool.host.cli.views.bench import bench_json, print_bench
    from hartool.host.report import check_report, report_bench
    from hartool.modelfile import load_model

    check_report(report, model)
    loaded = load_model(model)
    found = benching.bench(
        loaded,
        data,
        target,
        qemu=qemu,
        port=port,
        baud=baud,
        timeout_s=timeout,
        pace=pace,
        cc=cc,
        limit=limit,
        burst=burst,
        profile=profile or bool(report and qemu is None and port is None),
        reading=options,
    )
    if as_json:
        print_json(bench_json(found))
    else:
        print_bench(found)
    if report:
        report_bench(report, loaded, found)
    found.check()
